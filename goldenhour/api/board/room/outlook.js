// What the plan rests on: the dispatcher's pins, what has been learned, and the solver's state.

import { h } from "../common/dom.js";
import { forTheBoard } from "../common/service.js";
import { card, disclosure, english, facts, remark, table } from "../common/widgets.js";
import { figure, t } from "../common/words.js";
import { pinOf } from "./details.js";

/** @import {Room} from "./room.js" */

export function outlookCards(/** @type {Room} */ room) {
  return [pinsCard(room), estimatesCard(room), solverCard(room)];
}

function pinsCard(/** @type {Room} */ room) {
  const { pins = [] } = room.incident.outlook;
  const { shown, more } = room.some("pins", pins, 5);
  return (
    pins.length > 0
    && card(
      t("pins.title"),
      h(
        "ul.lines",
        shown.map((pin) =>
          h(
            "li",
            { "data-key": pin.casualty },
            h("div", room.link("casualty", pin.casualty), ": ", pinOf(room, pin)),
            room.sendButton(t("pins.lift"), [{ type: "pin", casualty: pin.casualty }]),
          ),
        ),
      ),
      more,
    )
  );
}

function estimatesCard(/** @type {Room} */ room) {
  const { incident, panel } = room;
  const { estimates } = incident.outlook;
  const title = t("estimates.title");
  if (!estimates) return null;
  /** @param {string} label @param {Schema<"Figure">} learned @param {string} [hospital] */
  const row = (label, { value, assumed, reports = 0, overruled }, hospital) => ({
    key: label,
    cells: [
      label,
      figure(assumed),
      h("b", figure(value)),
      overruled ? t("estimates.overruled") : t("estimates.reports", { count: reports }),
      panel.formButton(t("estimates.overrule"), "estimate", hospital),
    ],
  });
  const handovers = Object.entries(estimates.hospitals ?? {})
    .filter(
      ([id, { handover }]) =>
        handover.reports || handover.overruled || incident.hospitals.get(id)?.expected,
    )
    .sort(([, one], [, other]) => (other.handover.reports ?? 0) - (one.handover.reports ?? 0));
  const { shown, more } = room.some("estimates", handovers, 4);
  const count = estimates.areas?.length;
  const headings = ["what", "assumed", "now", "basis", "change"].map((key) =>
    t(`estimates.${key}`),
  );
  return card(
    title,
    table(title, headings, [
      row(t("field.pace"), estimates.pace),
      row(t("field.on_scene"), estimates.on_scene),
      ...shown.map(([id, { handover }]) =>
        row(t("estimates.handover", { name: incident.name("hospital", id) }), handover, id),
      ),
    ]),
    more,
    count ? remark(t("estimates.areas", { count })) : null,
  );
}

function solverCard(/** @type {Room} */ { incident }) {
  const { value, bound, objective, notes = [] } = incident.outlook;
  const { status } = incident.view;
  return disclosure(
    t("solver.title"),
    h(
      "ul",
      notes.map((note) => h("li", english(forTheBoard(note)))),
    ),
    facts(
      [t("field.objective"), t(`objective.${objective}`)],
      [t("solver.value"), figure(value)],
      [t("solver.bound"), bound != null && figure(bound)],
      [t("solver.revision"), figure(status.revision ?? 0)],
      [t("plan.failed"), status.error && english(status.error)],
    ),
  );
}
