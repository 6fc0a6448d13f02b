// What is asked at the start of an incident or a preset, whichever way it is made.

import { h } from "../common/dom.js";
import { choiceField, choicesOf, numberField, textField, tickField } from "../common/fields.js";
import { trueTime } from "../common/service.js";
import { readTimeOfDay } from "../common/typed.js";
import { dateAndTime, t } from "../common/words.js";

/** @typedef {"incident" | "preset"} Purpose */

const FIGURES = ["speed_kmh", "detour", "on_scene", "handover", "bays", "objective", "red_first"];
const HOUR_MS = 3600000;
/** A time this far ahead is still today's, and more likely a clock that is a little fast. */
const MOST_AHEAD_MS = HOUR_MS;

export const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** @param {Purpose} purpose @param {Values} figures */
export function settingFields(purpose, figures) {
  const figure = (/** @type {string} */ name, least = 0) =>
    numberField(name, { value: figures[name], least, decimal: true, required: true });
  const objectives = choicesOf("objective", ["survivors", "saved", "triage", "makespan"]);
  return {
    fields: [
      textField("name", { required: purpose === "preset" }),
      purpose === "incident" && startField(),
      h("p.wide.remark", t("setup.figures")),
      figure("speed_kmh", 1),
      figure("on_scene"),
      figure("handover"),
      numberField("bays", {
        value: figures.bays,
        least: 1,
        always: true,
        hint: t("ward.no_limit"),
      }),
      tickField("red_first", { value: figures.red_first, always: true }),
    ],
    more: [
      figure("detour", 1),
      choiceField("objective", objectives, { value: figures.objective, always: true }),
      tickField("confirm", { value: true, always: true }),
      tickField("wall_clock", { value: true, always: true }),
    ],
  };
}

/** Returns a request's options, or null if its start is strange and the user thinks again. */
export function optionsOf(/** @type {Values} */ values) {
  const { name, confirm: confirms, wall_clock: wallClock } = values;
  const start = startOf(values.start);
  const figures = Object.fromEntries(FIGURES.map((each) => [each, values[each]]));
  return start && { name, zone, figures, confirm: confirms, wall_clock: wallClock, ...start };
}

export function startField() {
  const parse = (/** @type {string} */ text) => {
    const moment = new Date(trueTime());
    moment.setHours(0, readTimeOfDay(text), 0, 0);
    for (const days of [1, -1, -1]) {
      moment.setDate(moment.getDate() + days);
      if (moment.getTime() <= trueTime() + MOST_AHEAD_MS) break;
    }
    return moment;
  };
  return textField("start", { keypad: "decimal", hint: t("setup.now"), parse });
}

/** Asks first about a start that is still to come, or long past. */
export function startOf(/** @type {Date | undefined} */ moment) {
  if (!moment) return {};
  const ahead = moment.getTime() - trueTime();
  const when = dateAndTime(moment.getTime() / 1000);
  const question = ahead > 0 ? "setup.ask_future" : ahead < -6 * HOUR_MS && "setup.ask_past";
  if (question && !confirm(t(question, { when }))) return null;
  const local = new Date(moment.getTime() - moment.getTimezoneOffset() * 60000);
  return { start: local.toISOString().slice(0, 19) };
}
