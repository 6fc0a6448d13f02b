// Who is where by the reports, and beside it, set apart, what the plan expects.

import { h } from "../common/dom.js";
import { chips, colourOf, forecast, remark, tally } from "../common/widgets.js";
import { figure, t } from "../common/words.js";

/** @import {Room} from "./room.js" */

/** Nobody is coming for the dead, so they are not among those who wait. */
export const isWaiting = (/** @type {PatientRow} */ patient) =>
  patient.state === "scene" && colourOf(patient) !== "black";

export function presentTiles(/** @type {Room} */ { incident }) {
  const everyone = [...incident.patients.values()];
  const inState = (/** @type {string} */ state) => everyone.filter((p) => p.state === state);
  const assumed = (/** @type {string} */ state) =>
    everyone.filter((p) => p.expected.assumed === state && p.state !== state).length;
  const waiting = everyone.filter(isWaiting);
  const dead = inState("scene").length - waiting.length;
  const [treated, lost] = [inState("treated").length, inState("not_found").length];
  const gone = waiting.filter((patient) => patient.expected.assumed).length;
  const besides = [
    treated > 0 && t("present.treated", { count: treated }),
    lost > 0 && t("present.not_found", { count: lost }),
    dead > 0 && t("present.dead", { count: dead }),
  ]
    .filter(Boolean)
    .join(" · ");
  const more = (/** @type {number} */ count) => count > 0 && t("present.assumed_more", { count });
  return h(
    "div.tiles",
    tile("scene", waiting, besides, gone > 0 && t("present.assumed_gone", { count: gone })),
    tile("aboard", inState("aboard"), "", more(assumed("aboard"))),
    tile("hospital", inState("hospital"), "", more(assumed("hospital"))),
    forecastTile(incident.outlook, incident.view),
  );
}

/**
 * @param {string} state
 * @param {PatientRow[]} people
 * @param {string} note
 * @param {Content} guess
 */
function tile(state, people, note, guess) {
  const title = t(`state.${state}`);
  return h(
    "section.card.tile",
    { "aria-label": title },
    h("h2", title),
    h("p.figure", figure(people.length)),
    h("p.colours", chips(tally(people))),
    note && remark(note),
    guess && remark(forecast(guess)),
  );
}

/** @param {Schema<"Outlook">} outlook @param {Schema<"View">} view */
function forecastTile({ forecast: range, outcome }, { at_risk: atRisk, red_first: redFirst }) {
  const survivors = range?.survivors ?? outcome?.expected_survivors ?? 0;
  const rounded = (/** @type {number} */ people) => (survivors < 20 ? people : Math.round(people));
  const hasCurves = atRisk > 0;
  const count = hasCurves ? atRisk : (outcome?.casualties ?? 0);
  return h(
    "section.card.tile.expected",
    { "aria-label": t("forecast.title") },
    h("h2", t("forecast.title")),
    h("p.figure", "≈ ", figure(hasCurves ? rounded(survivors) : (outcome?.on_time ?? 0))),
    h("p.colours", t(hasCurves ? "forecast.survive" : "forecast.on_time", { count })),
    remark([
      range
      && hasCurves
      && t("forecast.range", {
        low: rounded(range.low),
        high: rounded(range.high),
        share: 100 * range.coverage,
      }),
      " ",
      redFirst && t("policy.reds_first"),
    ]),
  );
}
