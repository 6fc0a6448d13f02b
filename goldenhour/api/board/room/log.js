// The log, a click to a line. Clock ticks and positions are not in it.

import { h } from "../common/dom.js";
import { clickOf } from "../common/outbox.js";
import { card, flag, remark } from "../common/widgets.js";
import { hasWords, t } from "../common/words.js";
import { described } from "./describe.js";

/** @import {Incident} from "./incident.js" */
/** @import {Room} from "./room.js" */

const FIRST = 10;

const eventOf = (/** @type {LogRow} */ row) => /** @type {IncidentEvent} */ (row.event);
const keyOf = (/** @type {LogRow} */ row) => clickOf(eventOf(row).key) ?? row.id;

/** Returns the rows of the click to which an event belongs. */
export function clickAround(/** @type {Incident} */ { log }, /** @type {number} */ number) {
  const row = log.get(String(number));
  return row ? [...log.values()].filter((other) => keyOf(other) === keyOf(row)) : [];
}

/** @param {Incident} incident @param {LogRow} row */
function senderOf(incident, { sender, role, subject }) {
  if (sender) return sender;
  if (subject) return incident.name(role === "crew" ? "ambulance" : "hospital", subject);
  return role && hasWords(`role.${role}`) ? t(`role.${role}`) : role;
}

/** @param {Room} room @param {LogRow[]} rows Those of one click. */
export function logLine(room, rows) {
  if (rows.length === 0) return null;
  const { incident } = room;
  const [first] = rows;
  const standing = rows.filter((row) => !row.undone);
  const events = rows.map((row) =>
    row.undoes ? { type: "undo", number: row.undoes } : eventOf(row),
  );
  const undos = standing.map(({ number }) => ({ type: "undo", number })).reverse();
  const text = described(events, incident);
  const when = first.at != null && incident.clock.time(first.at);
  return h(
    "li",
    { "data-key": first.id },
    h(
      "div",
      h(undos.length ? "span" : "s", text),
      !undos.length && flag(t("log.undone")),
      remark([when, senderOf(incident, first)].filter(Boolean).join(" · ")),
    ),
    undos.length > 0
    && room.sendButton(t("action.undo"), undos, {
      "aria-label": `${t("action.undo")}: ${text}`,
    }),
  );
}

export function logCard(/** @type {Room} */ room) {
  /** @type {Map<string, LogRow[]>} */
  const clicks = new Map();
  for (const row of room.incident.log.values()) {
    if (!clicks.get(keyOf(row))?.push(row)) clicks.set(keyOf(row), [row]);
  }
  const { shown, more } = room.some("log", [...clicks.values()].reverse(), FIRST);
  return card(
    t("log.title"),
    h(
      "ul.lines",
      shown.map((rows) => logLine(room, rows)),
    ),
    clicks.size === 0 && remark(t("log.none")),
    more,
  );
}
