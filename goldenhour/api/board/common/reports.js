// The parts of reports that several screens send.

import { choiceField, choicesOf, numberField } from "./fields.js";
import { hasWords, listed, t } from "./words.js";

/** No two of these are mistaken for each other, on a screen or by radio. */
const LETTERS = "ACDEFHJKLMNPRTUVWXY34679";
const WAITING = ["red", "yellow", "green"];

/** Made on the device, so that a report needs no connection. */
export function newPatientId() {
  const numbers = [...crypto.getRandomValues(new Uint32Array(6))];
  return `P-${numbers.map((number) => LETTERS[number % LETTERS.length]).join("")}`;
}

/** Someone whom nobody has triaged is planned for as a yellow. */
export function triageOf(/** @type {string} */ triage) {
  return triage === "untriaged" ? { triage: "yellow", untriaged: true } : { triage };
}

export function transferField(/** @type {string | null | undefined} */ value = null) {
  const wanted = choicesOf("transfer", ["allowed", "required"]);
  return choiceField("transfer", [[null, t("transfer.none")], ...wanted], { value });
}

/**
 * Counts start empty, with the last as a hint, since to type one again is news.
 * @param {Partial<Schema<"Ward">>} ward
 */
export function wardFields(ward) {
  const statuses = choicesOf("status", ["open", "full", "closed"]);
  return {
    beds: numberField("beds", { hint: ward.free_beds }),
    bays: numberField("bays", { hint: ward.bays, least: 1 }),
    status: choiceField("status", statuses, { value: ward.status ?? "open" }),
    load: [
      numberField("in_care", { hint: ward.in_care }),
      ...WAITING.map((colour) =>
        numberField(colour, {
          label: t(`field.waiting_${colour}`),
          hint: ward.waiting?.[colour],
        }),
      ),
    ],
  };
}

/**
 * A report of the load replaces the last one, so a count that was left alone is sent as it was.
 * @param {Partial<Schema<"Ward">>} ward
 * @param {Values} values
 */
export function wardReport(ward, { red, yellow, green, in_care: inCare, ...others }) {
  const counts = Object.entries({ red, yellow, green }).filter(([, count]) => count != null);
  if (counts.length === 0 && inCare == null) return others;
  const waiting = counts.length ? { ...ward.waiting, ...Object.fromEntries(counts) } : ward.waiting;
  return { ...others, waiting: waiting ?? undefined, in_care: inCare ?? ward.in_care ?? undefined };
}

/** Says what an event sets, as in "Free beds now: 3, Status: full". */
export function settingsOf(/** @type {Values} */ values) {
  const unsaid = ["type", "id", "key", "at", "loaded", "untriaged", "lon", "y"];
  return Object.entries(values)
    .filter(([name, value]) => !unsaid.includes(name) && value !== undefined)
    .map(([name, value]) => {
      if (name === "lat" || name === "x") return t("field.position");
      const label = hasWords(`field.${name}`) ? t(`field.${name}`) : name;
      return `${label}: ${valueInWords(name, value)}`;
    })
    .join(" · ");
}

/** @param {string} name @param {any} value @returns {string} */
function valueInWords(name, value) {
  if (value === null || value?.length === 0) return "–";
  if (typeof value === "boolean") return t(value ? "answer.yes" : "answer.no");
  if (Array.isArray(value)) return value.map((each) => valueInWords(name, each)).join(", ");
  if (name === "counts" || name === "waiting") {
    return listed(Object.entries(value).map(([colour, count]) => t(`count.${colour}`, { count })));
  }
  if (typeof value === "object") return Object.keys(value).join(", ");
  const key = `${name === "triage" ? "colour" : name}.${value}`;
  const isCode = ["triage", "status", "level", "transfer", "accepts"].includes(name);
  return isCode && hasWords(key) ? t(key) : String(value);
}
