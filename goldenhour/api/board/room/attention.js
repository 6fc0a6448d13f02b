// The one list of what needs the dispatcher now, the gravest first.

import { h } from "../common/dom.js";
import { jobPath, request } from "../common/service.js";
import { clickOf } from "../common/outbox.js";
import {
  button,
  chips,
  countedCard,
  english,
  flag,
  remark,
  tally,
  urgencyOf,
} from "../common/widgets.js";
import { language, t } from "../common/words.js";
import { missionOf } from "../field/tasks.js";
import { crewButtons, isUntold, toldEvent } from "./crews.js";
import { described } from "./describe.js";
import { silenceOf } from "./hospitals.js";
import { clickAround, logLine } from "./log.js";
import { isWaiting } from "./present.js";

/** @import {Room} from "./room.js" */
/** @typedef {{key: string, kind: string, text: () => Content, actions?: () => Content}} Matter */

const FIRST = 6;

export function attentionCard(/** @type {Room} */ room) {
  const kinds = [setAside, held, stranded, conflicts, silent, unserved, untold, lacking, stale];
  const matters = room.incident.view.ended ? [] : kinds.flatMap((kind) => kind(room));
  const { shown, more } = room.some("attention", matters, FIRST);
  const crews = [...room.incident.crews.values()].filter(isUntold);
  return countedCard(
    t("attention.title"),
    matters.length,
    h(
      "ul.lines",
      shown.map(({ key, kind, text, actions }) =>
        h(
          `li.matter.${kind}`,
          { "data-key": `${kind} ${key}` },
          h("div", h("span.kind", t(`attention.${kind}`)), " ", text()),
          h("div.buttons", actions?.()),
        ),
      ),
    ),
    matters.length === 0 && remark(t("attention.nothing")),
    h(
      "div.buttons",
      more,
      crews.length > 1
      && room.sendButton(t("attention.all_told", { count: crews.length }), crews.map(toldEvent)),
    ),
  );
}

/** @param {Room} room @returns {Matter[]} */
function setAside(room) {
  const rows = room.incident.view.set_aside.map((number) => room.incident.log.get(String(number)));
  return rows
    .flatMap((row) => (row && !row.undone ? [row] : []))
    .map((row) => ({
      key: row.id,
      kind: "set_aside",
      text: () => h("ul.lines", logLine(room, [row])),
    }));
}

/** @param {Room} room @returns {Matter[]} */
function held(room) {
  /** @type {Map<string, Schema<"HeldReport">[]>} */
  const clicks = new Map();
  for (const report of room.held) {
    const key = clickOf(/** @type {string} */ (report.event.key)) ?? report.id;
    clicks.set(key, [...(clicks.get(key) ?? []), report]);
  }
  return [...clicks].map(([key, reports]) => {
    const settle = (/** @type {string} */ method, /** @type {string} */ rest) => async () => {
      for (const { id } of reports) await request(method, jobPath(room.job, `/held/${id}${rest}`));
      await room.askForMore();
    };
    const events = reports.map(({ event }) => /** @type {IncidentEvent} */ (event));
    return {
      key,
      kind: "held",
      text: () => described(events, room.incident),
      actions: () => [
        button(t("action.accept"), settle("POST", "/accept")),
        button(t("action.dismiss"), settle("DELETE", "")),
      ],
    };
  });
}

/** @param {Room} room @returns {Matter[]} */
function stranded(room) {
  return [...room.incident.crews.values()]
    .filter((crew) => crew.orders.no_hospital)
    .map((crew) => ({
      key: crew.id,
      kind: "stranded",
      text: () => [room.link("ambulance", crew.id), " ", t(`order.${crew.orders.no_hospital}`)],
    }));
}

/** The reports that disagree are shown themselves, each with its undo. */
function conflicts(/** @type {Room} */ room) {
  return room.incident.view.conflicts.map(({ events, message }) => ({
    key: message,
    kind: "conflict",
    text: () => [
      (language === "en" || events.length < 2) && english(message),
      h(
        "ul.lines",
        events.map((number) => logLine(room, clickAround(room.incident, number))),
      ),
    ],
  }));
}

/** @param {Room} room @returns {Matter[]} */
function silent(room) {
  const crews = [...room.incident.crews.values()].filter((crew) => crew.state === "silent");
  return crews
    .sort((one, other) => (other.overdue ?? 0) - (one.overdue ?? 0))
    .map((crew) => ({
      key: crew.id,
      kind: "overdue",
      text: () => [
        room.link("ambulance", crew.id),
        flag(t("crews.overdue", { count: crew.overdue })),
        remark(missionOf(crew.orders)),
      ],
      actions: () => crewButtons(room, crew),
    }));
}

/** The most urgent come first and then the newest, or a new red would be lost among old orders. */
function untold(/** @type {Room} */ room) {
  const { crews, ordered } = room.incident;
  const ranked = [...crews.values()].filter(isUntold).map((crew) => ({
    crew,
    urgency: Math.min(...(crew.orders.stops[0]?.people ?? [{ triage: "red" }]).map(urgencyOf)),
    since: ordered.get(crew.id)?.events ?? 0,
  }));
  ranked.sort((one, other) => one.urgency - other.urgency || other.since - one.since);
  return ranked.map(({ crew }) => ({
    key: crew.id,
    kind: "order",
    text: () => [room.link("ambulance", crew.id), h("p", missionOf(crew.orders))],
    actions: () => room.sendButton(t("attention.told"), [toldEvent(crew)], { class: "main" }),
  }));
}

/** @param {Room} room @returns {Matter[]} */
function unserved(room) {
  const left = [...room.incident.patients.values()].filter(
    (patient) => isWaiting(patient) && patient.expected.missed === "unserved",
  );
  const text = () => [
    chips(tally(left)),
    left.length <= 3 && left.map(({ id }) => [room.link("casualty", id), " "]),
  ];
  return left.length > 0 ? [{ key: "", kind: "unserved", text }] : [];
}

/** @param {Room} room @returns {Matter[]} */
function lacking(room) {
  const stuck = [...room.incident.patients.values()].filter((p) => p.lacks?.length && !p.transfer);
  return stuck.map(({ id, hospital, lacks = [] }) => ({
    key: id,
    kind: "lacking",
    text: () => [
      room.link("casualty", id),
      " · ",
      room.link("hospital", hospital),
      flag(t("patient.lacks", { needs: lacks.join(", ") })),
    ],
    actions: () =>
      room.sendButton(t("attention.move"), [{ type: "casualty", id, transfer: "required" }]),
  }));
}

/** Only a hospital to which the plan sends someone needs a call. */
function stale(/** @type {Room} */ room) {
  const { hospitals, clock } = room.incident;
  return [...hospitals.values()]
    .filter((ward) => ward.expected && silenceOf(ward, clock))
    .map((ward) => ({
      key: ward.id,
      kind: "stale",
      text: () => [room.link("hospital", ward.id), " ", silenceOf(ward, clock)],
      actions: () => room.panel.formButton(t("action.report"), "hospital", ward.id),
    }));
}
