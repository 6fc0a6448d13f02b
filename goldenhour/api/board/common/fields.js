// The fields of forms. Each knows whether it was changed, so that one left alone sends nothing.

import { h } from "./dom.js";
import { newKey } from "./service.js";
import { Mistake, readNumber, readTimeOfDay } from "./typed.js";
import { nameOf, t } from "./words.js";

/** @import {Clock} from "./clock.js" */

/**
 * @typedef {object} Field
 * @property {string} label
 * @property {HTMLElement} element
 * @property {HTMLInputElement} input
 * @property {() => Values} read What it adds to the form's values. It may throw a Mistake.
 *
 * @typedef {object} Settings
 * @property {string} [label] By default, the catalogue's words for its name.
 * @property {any} [value] What it starts with.
 * @property {string | number | null} [hint] What it shows while it is empty.
 * @property {boolean} [required]
 * @property {boolean} [always] It is sent even if it is left alone.
 * @property {boolean} [wide]
 *
 * @typedef {{type?: string, keypad?: string, parse?: (text: string) => unknown}} Typing
 */

/**
 * @param {string} name
 * @param {HTMLElement} control
 * @param {(text: string) => unknown} parse
 * @param {Settings} settings
 * @returns {Field}
 */
function field(name, control, parse, settings) {
  const { label = t(`field.${name}`), required, always, wide } = settings;
  const input = /** @type {HTMLInputElement} */ (control);
  const isTick = input.type === "checkbox";
  const written = () => (isTick ? String(input.checked) : input.value.trim());
  const first = written();
  input.id = `field-${newKey()}`;
  input.name = name;
  input.required = Boolean(required);
  const caption = h("label", { for: input.id }, label);
  const element = isTick
    ? h("div.field.tick", input, caption)
    : h(`div.field.${wide ? "wide" : ""}`, caption, input);
  const read = () => {
    const text = written();
    if (required && !text) throw new Mistake(t("mistake.required"));
    if (text === first && !always && !required) return {};
    return { [name]: text ? parse(text) : null };
  };
  return { label, element, input, read };
}

/**
 * @param {string} name
 * @param {Settings & Typing} [settings]
 */
export function textField(name, settings = {}) {
  const { type = "text", keypad, value, hint, parse = String } = settings;
  const input = h("input", {
    type,
    value,
    placeholder: hint,
    inputmode: keypad,
    autocomplete: "off",
    dir: "auto",
  });
  return field(name, input, parse, settings);
}

/** @param {string} name @param {Settings & {least?: number, decimal?: boolean}} [settings] */
export function numberField(name, settings = {}) {
  const keypad = settings.decimal ? "decimal" : "numeric";
  return textField(name, { ...settings, keypad, parse: (text) => readNumber(text, settings) });
}

/** Words between commas. An emptied one gives an empty list. */
export function listField(/** @type {string} */ name, /** @type {Settings} */ settings = {}) {
  const parse = (/** @type {string} */ text) =>
    text
      .split(/[,;\u060c]/)
      .map((word) => word.trim())
      .filter(Boolean);
  const made = textField(name, { ...settings, value: settings.value?.join(", "), parse });
  const read = () => (made.read()[name] === null ? { [name]: [] } : made.read());
  return { ...made, read };
}

/**
 * @param {string} name
 * @param {[value: unknown, label: string][]} choices
 * @param {Settings} [settings]
 */
export function choiceField(name, choices, settings = {}) {
  const first = JSON.stringify(settings.value ?? null);
  const options = choices.map(([choice, label]) => {
    const value = JSON.stringify(choice);
    return h("option", { value: choice === null ? "" : value, selected: value === first }, label);
  });
  return field(name, h("select", options), JSON.parse, settings);
}

/** Returns choices whose words are in the catalogue, under `group.value`. */
export function choicesOf(/** @type {string} */ group, /** @type {string[]} */ values) {
  return values.map((value) => /** @type {[string, string]} */ ([value, t(`${group}.${value}`)]));
}

/** Returns choices among hospitals, say, by name, after one for none of them. */
export function choicesAmong(/** @type {Iterable<Named>} */ things, none = "") {
  const named = [...things].map((thing) => [thing.id, nameOf(thing)]);
  named.sort((one, other) => one[1].localeCompare(other[1], undefined, { numeric: true }));
  return /** @type {[string | null, string][]} */ ([[null, none], ...named]);
}

/** @param {string} name @param {Settings} [settings] */
export function tickField(name, settings = {}) {
  const input = h("input", { type: "checkbox", checked: Boolean(settings.value) });
  return field(name, input, JSON.parse, settings);
}

/** @param {string} name @param {Settings} [settings] */
export function fileField(name, settings = {}) {
  const input = /** @type {HTMLInputElement} */ (h("input", { type: "file" }));
  return field(name, input, () => input.files?.[0], { wide: true, ...settings });
}

/**
 * A time of day or, in an incident that has none, a minute. Either way it gives the minute.
 * @param {string} name
 * @param {Clock} clock
 * @param {Settings & {future?: boolean}} [settings]
 */
export function timeField(name, clock, settings = {}) {
  const parse = (/** @type {string} */ text) => {
    if (!clock.hasTimesOfDay) return readNumber(text, { decimal: true });
    const minute = clock.minuteOf(readTimeOfDay(text));
    const ahead = clock.followsWallClock && !settings.future && (minute ?? 0) > clock.now + 2;
    if (minute === null || ahead) {
      throw new Mistake(
        t("mistake.outside_time", {
          start: clock.time(0),
          now: clock.time(clock.now),
        }),
      );
    }
    return minute;
  };
  const hint = settings.future ? null : clock.time(clock.now);
  const value = settings.value == null ? null : writtenTime(clock, settings.value);
  return textField(name, { hint, ...settings, value, keypad: "decimal", parse });
}

/** @param {Clock} clock @param {number} minute */
function writtenTime(clock, minute) {
  return clock.hasTimesOfDay ? clock.time(minute) : String(minute);
}
