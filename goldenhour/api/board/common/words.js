// The catalogue. An entry fills in {names}, and may have a form for each plural of `count`.

import { address } from "./address.js";
import { h } from "./dom.js";

const LANGUAGES = { en: "English", tr: "Türkçe", es: "Español", ar: "العربية" };
const RIGHT_TO_LEFT = /[\u0590-\u08ff]/;

export const language =
  [address.get("lang") ?? "", ...navigator.languages]
    .map((tag) => tag.slice(0, 2).toLowerCase())
    .find((code) => code in LANGUAGES) ?? "en";

const plurals = new Intl.PluralRules(language);
// Ids, tags and times are written in these digits everywhere, and figures stand among them.
const numbers = new Intl.NumberFormat(`${language}-u-nu-latn`, { maximumFractionDigits: 1 });
const lists = new Intl.ListFormat(language, { type: "conjunction" });
/** @type {Record<string, string | Record<string, string>>} */
let catalogue = {};

export async function loadWords() {
  catalogue = await (await fetch(new URL(`../words/${language}.json`, import.meta.url))).json();
  document.documentElement.lang = language;
  document.documentElement.dir = t("direction");
}

/** @param {string} key @param {Record<string, string | number | null | undefined>} [values] */
export function t(key, values = {}) {
  const entry = catalogue[key];
  if (entry === undefined) {
    console.error(`The catalogue lacks ${key}.`);
    return key;
  }
  const text =
    typeof entry === "string"
      ? entry
      : (entry[plurals.select(Number(values.count))] ?? entry.other);
  return text.replace(/\{(\w+)\}/g, (_, name) => written(values[name] ?? ""));
}

/** For a code that the service may have gained since the catalogue was written. */
export const hasWords = (/** @type {string} */ key) => key in catalogue;

/** A name in another script is isolated, so that it does not reorder the sentence around it. */
function written(/** @type {string | number} */ value) {
  if (typeof value === "number") return figure(value);
  const mixed = RIGHT_TO_LEFT.test(value) || document.documentElement.dir === "rtl";
  return mixed ? `\u2068${value}\u2069` : value;
}

export const figure = (/** @type {number} */ value) => numbers.format(value);
export const listed = (/** @type {string[]} */ parts) => lists.format(parts);
export const nameOf = (/** @type {Named} */ thing) => thing.name || thing.id;

export function languageChoice() {
  const onchange = (/** @type {any} */ event) => {
    location.hash = String(
      new URLSearchParams({
        ...Object.fromEntries(address),
        lang: event.target.value,
      }),
    );
  };
  const options = Object.entries(LANGUAGES).map(([code, name]) =>
    h("option", { value: code, lang: code, selected: code === language }, name),
  );
  return h("select", { "aria-label": t("language"), onchange }, options);
}

export function dateAndTime(/** @type {number} */ unixSeconds) {
  const style = /** @type {const} */ ({
    dateStyle: "medium",
    timeStyle: "short",
    hourCycle: "h23",
  });
  return new Date(1000 * unixSeconds).toLocaleString(`${language}-u-nu-latn`, style);
}
