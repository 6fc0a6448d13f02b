// The small parts from which every screen is made.

import { h } from "./dom.js";
import { receipt } from "./notices.js";
import { figure, listed, t } from "./words.js";

/** In the order of their urgency. */
export const COLOURS = ["red", "yellow", "untriaged", "none", "green", "expectant", "black"];
export const TRIAGE = ["red", "yellow", "green", "expectant", "black"];

/** @typedef {{triage?: string | null}} Triaged */

export const colourOf = (/** @type {Triaged} */ person) => person.triage ?? "none";
export const urgencyOf = (/** @type {Triaged} */ person) => COLOURS.indexOf(colourOf(person));

/** Returns the count of each colour that occurs, the most urgent first. */
export function tally(/** @type {Iterable<Triaged>} */ people) {
  const counts = new Map(COLOURS.map((colour) => [colour, 0]));
  for (const person of people)
    counts.set(colourOf(person), 1 + (counts.get(colourOf(person)) ?? 0));
  return [...counts].filter(([, count]) => count > 0);
}

/** As in "2 red and 1 yellow". */
export function counted(/** @type {Iterable<Triaged>} */ people) {
  return listed(tally(people).map(([colour, count]) => t(`count.${colour}`, { count })));
}

/** A colour is always written out too, for those who cannot tell colours apart. */
export function chip(/** @type {Triaged} */ person) {
  return h(`span.chip.${colourOf(person)}`, t(`colour.${colourOf(person)}`));
}

export function chips(/** @type {Iterable<[string, number]>} */ counts) {
  return [...counts].map(([colour, count]) => [
    h(`span.chip.${colour}`, t(`count.${colour}`, { count })),
    " ",
  ]);
}

/**
 * @param {Content} label
 * @param {() => unknown} onclick
 * @param {Record<string, any>} [attributes]
 */
export function button(label, onclick, attributes = {}) {
  const attempt = async () => {
    try {
      await onclick();
    } catch (error) {
      receipt(/** @type {Error} */ (error).message);
    }
  };
  return h("button", { type: "button", onclick: attempt, ...attributes }, label);
}

/** @param {string} title @param {...Content} content */
export function card(title, ...content) {
  return h(
    "section.card",
    { "aria-label": title, "data-key": title },
    h("h2", { dir: "auto" }, title),
    content,
  );
}

/** @param {string} title @param {...Content} content */
export function disclosure(title, ...content) {
  return h("details.card", { "data-key": title }, h("summary", title), content);
}

/** Its content is made when it is first opened. */
export function lazyDisclosure(/** @type {string} */ title, /** @type {() => Content} */ make) {
  const element = disclosure(title);
  element.addEventListener("toggle", () => element.append(h("div", make())), { once: true });
  return element;
}

/** @param {string} title @param {number} count @param {...Content} content */
export function countedCard(title, count, ...content) {
  const made = card(title, content);
  made.firstElementChild?.append(" ", h("span.count", figure(count)));
  return made;
}

export const remark = (/** @type {Content} */ content) => h("p.remark", content);
export const warning = (/** @type {Content} */ content) => h("p.caution", content);
export const flag = (/** @type {Content} */ content) => [" ", h("span.flag", content)];
/** Whatever the plan only expects is set apart from what has been reported. */
export const forecast = (/** @type {Content} */ content) => h("span.forecast", content);
/** A sentence of the service's own, which has no translation. */
export const english = (/** @type {string} */ text) => h("span", { lang: "en", dir: "ltr" }, text);

/** A patient's name and tag, or else their id. */
export function patientName(/** @type {Person} */ person) {
  const tag = person.tag && t("patient.tag", { tag: person.tag });
  return [person.name, tag].filter(Boolean).join(", ") || person.id;
}

export function particulars(/** @type {Person} */ { child, needs = [] }) {
  const parts = [child && t("patient.child"), ...needs].filter(Boolean);
  return parts.length > 0 && h("span.remark", { dir: "auto" }, ` (${parts.join(", ")})`);
}

/**
 * @param {string} title
 * @param {string[]} headings
 * @param {{key: string, cells: Content[]}[]} rows
 */
export function table(title, headings, rows) {
  const head = h(
    "tr",
    headings.map((text) => h("th", { scope: "col" }, text)),
  );
  const body = rows.map(({ key, cells }) =>
    h(
      "tr",
      { "data-key": key },
      cells.map((cell) => h("td", cell)),
    ),
  );
  return h("table", { "aria-label": title }, h("thead", head), h("tbody", body));
}

/** @param {...([string, Content] | false)} pairs Those with no content are left out. */
export function facts(...pairs) {
  return h(
    "dl.facts",
    pairs.map((pair) => pair && (pair[1] || pair[1] === 0) && [h("dt", pair[0]), h("dd", pair[1])]),
  );
}
