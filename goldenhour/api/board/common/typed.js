// Reads what people type, on any keypad. What could mean two things is refused, and not guessed.

import { t } from "./words.js";

/** Its message is for whoever filled in the form. */
export class Mistake extends Error {}

/** Returns text with Arabic and Persian digits and separators as ASCII. */
function plain(/** @type {string} */ text) {
  return text
    .trim()
    .replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replaceAll("\u066b", ".")
    .replaceAll("\u060c", ",")
    .replaceAll("\u2212", "-");
}

/** @param {string} text @param {{least?: number, decimal?: boolean}} [limits] */
export function readNumber(text, { least = 0, decimal = false } = {}) {
  const written = plain(text).replace(",", ".");
  if (!(decimal ? /^(\d+\.?\d*|\.\d+)$/ : /^\d+$/).test(written) || Number(written) < least) {
    throw new Mistake(t(decimal ? "mistake.number" : "mistake.whole_number", { least }));
  }
  return Number(written);
}

/** Returns minutes since midnight. 14:30, 14.30, 14h30 and 1430 are the same. */
export function readTimeOfDay(/** @type {string} */ text) {
  const parts = plain(text).match(/^([01]?\d|2[0-3])[:.,h ]?([0-5]\d)$/);
  if (!parts) throw new Mistake(t("mistake.time"));
  return 60 * Number(parts[1]) + Number(parts[2]);
}

/** @param {string} text @param {boolean} geographic @returns {Point} */
export function readPosition(text, geographic) {
  const written = plain(text);
  const numbers = written.includes(".")
    ? written.split(/[\s,;]+/)
    : written.split(/,?\s+|\s*;\s*/).map((part) => part.replace(",", "."));
  const [first, second] = numbers.map(Number);
  const outside = geographic && (Math.abs(first) > 90 || Math.abs(second) > 180);
  if (numbers.length !== 2 || !Number.isFinite(first + second) || outside) {
    throw new Mistake(t(geographic ? "mistake.degrees" : "mistake.kilometres"));
  }
  return geographic ? { lat: first, lon: second } : { x: first, y: second };
}

export function writtenPosition(/** @type {Point | null | undefined} */ at) {
  const pair = at?.lat == null ? [at?.x, at?.y] : [at.lat, at.lon];
  return pair[0] == null ? "" : pair.map((number) => Number(number?.toFixed(5))).join(", ");
}
