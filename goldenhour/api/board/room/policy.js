// Whether reds go first, and what the other plan would bring.

import { h, redraw } from "../common/dom.js";
import { jobPath, request } from "../common/service.js";
import { steadyButtons } from "../common/steady.js";
import { button, card, remark, table } from "../common/widgets.js";
import { t } from "../common/words.js";

/** @import {Room} from "./room.js" */

export class Policy {
  constructor(/** @type {Room} */ room) {
    this.room = room;
    this.element = h("div");
    this.busy = false;
    /** @type {Schema<"PolicyPreview"> | null} */
    this.preview = null;
  }

  async compare() {
    if (this.busy) return;
    const { job, incident } = this.room;
    this.busy = true;
    this.draw();
    try {
      const other = { red_first: !incident.view.red_first };
      this.preview = await request("POST", jobPath(job, "/preview"), other);
    } finally {
      this.busy = false;
      this.draw();
    }
  }

  draw() {
    const { room } = this;
    const redFirst = room.incident.view.red_first;
    if (this.preview?.current.red_first !== redFirst) this.preview = null;
    const change = [{ type: "policy", red_first: !redFirst }];
    redraw(
      this.element,
      card(
        t("policy.title"),
        h("p", t(redFirst ? "policy.reds_first" : "policy.most_survivors")),
        h(
          "div",
          { role: "status" },
          this.busy && remark(t("policy.planning")),
          this.preview && this.comparison(this.preview),
        ),
        room.mayReport
        && h(
          "p.buttons",
          button(t("policy.compare"), () => this.compare()),
          this.preview && room.sendButton(t(`policy.switch_to_${!redFirst}`), change),
        ),
      ),
    );
    steadyButtons();
  }

  comparison(/** @type {Schema<"PolicyPreview">} */ { current, proposed, redirected = [], clock }) {
    const sides = [current, proposed];
    const title = t("why.title", {
      time: this.room.incident.clock.time(clock ?? 0),
    });
    /** @param {Schema<"Prospects"> | undefined} group */
    const cell = (group) =>
      group && [
        group.survivors > 0 && t("policy.survive", { survivors: group.survivors }),
        group.median_wait != null
        && remark(t("policy.wait", { count: Math.round(group.median_wait) })),
      ];
    const rows = ["red", "yellow", "green"]
      .filter((colour) => current.by_colour[colour])
      .map((key) => ({
        key,
        cells: [t(`colour.${key}`), ...sides.map((s) => cell(s.by_colour[key]))],
      }));
    const all = { key: "all", cells: [t("policy.all"), ...sides.map((side) => cell(side.all))] };
    const headings = [
      t("field.triage"),
      ...sides.map((side) => t(`policy.name_${side.red_first}`)),
    ];
    return h(
      "div.expected",
      h("h3", title),
      table(title, headings, [all, ...rows]),
      remark(t("policy.redirected", { count: redirected.length })),
    );
  }
}
