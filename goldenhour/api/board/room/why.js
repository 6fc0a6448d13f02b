// Why this order? The next best choices, and what each would lose.

import { h } from "../common/dom.js";
import { jobPath, request } from "../common/service.js";
import { remark } from "../common/widgets.js";
import { t } from "../common/words.js";

/** @import {Choice} from "../map/types.js" */
/** @import {Room} from "./room.js" */

/** @param {Room} room @param {Choice} choice @returns {Promise<() => Content>} */
export async function explanationOf({ job, incident }, { kind, id }) {
  /** @type {Schema<"Explanation">} */
  const answer = await request("GET", jobPath(job, `/why?${new URLSearchParams({ [kind]: id })}`));
  const { status, chance, alternatives = [], ruled_out: ruledOut = [] } = answer;
  const lines = [
    ...alternatives.map((other) =>
      [
        t(`why.other_${other.change}`, { name: incident.name(other.change, other.id) }),
        ...lossesOf(other),
        t(`why.loses_on_${other.loses_on}`),
      ].join(" "),
    ),
    ...ruledOut.map(({ hospital, rule }) =>
      t("why.ruled_out", { name: incident.name("hospital", hospital), why: t(`rule.${rule}`) }),
    ),
  ];
  const nothing = t(
    ["planned", "aboard", "staying"].includes(status) ? "why.no_other" : "why.no_order",
  );
  return () =>
    h(
      "div.expected",
      { role: "status" },
      h("h3", t("why.title", { time: incident.clock.time(answer.clock ?? 0) })),
      chance != null && h("p", t("why.chance", { share: Math.round(100 * chance) })),
      lines.length > 0
        ? h(
            "ul",
            lines.map((line) => h("li", line)),
          )
        : remark(nothing),
    );
}

function lossesOf(/** @type {Schema<"Alternative">} */ { minutes, chance, survivors }) {
  const later = Math.round(minutes ?? 0);
  const points = Math.round(1000 * (chance ?? 0)) / 10;
  const people = Math.abs(survivors).toFixed(2);
  return [
    later && t(later > 0 ? "why.later" : "why.sooner", { count: Math.abs(later) }),
    points && t(points > 0 ? "why.lower" : "why.higher", { points: Math.abs(points) }),
    Number(people) && t(survivors > 0 ? "why.fewer" : "why.more", { people }),
  ].filter(Boolean);
}
