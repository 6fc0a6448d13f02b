// The page's building blocks.

import { button, element } from "../map/element.js";

/** @typedef {Node | string | false | null | undefined | Contents} Content */
/** @typedef {Content[]} Contents */

/** @type {Record<string, string>} */
const SYMBOLS = { red: "▲", yellow: "◆", untriaged: "▼", green: "●", expectant: "■", black: "✕" };
export const COLOURS = Object.keys(SYMBOLS);
const ROWS_AT_FIRST = 25;

/** @type {(content: Content) => (Node | string)[]} */
export const nodes = (content) =>
  Array.isArray(content) ? content.flatMap(nodes) : content ? [content] : [];

/**
 * @param {keyof HTMLElementTagNameMap} tag
 * @param {Record<string, string>} attributes
 * @param {Contents} content
 */
export const html = (tag, attributes, ...content) => element(tag, attributes, ...nodes(content));

/** @type {(title: string, ...content: Contents) => HTMLElement} */
export const section = (title, ...content) =>
  html("section", { "aria-label": title }, html("h2", {}, title), content);
/** @type {(...content: Contents) => HTMLElement} */
export const remark = (...content) => html("p", { class: "remark" }, content);
/** @type {(...content: Contents) => HTMLElement} */
export const warning = (...content) => html("p", { class: "warning" }, content);
/** @type {(text: string) => HTMLElement} */
export const flag = (text) => html("strong", { class: "flag" }, text);
/** @type {(value: number | null | undefined, digits?: number) => string} */
export const number = (value, digits = 1) =>
  value == null ? "–" : (+value.toFixed(digits)).toLocaleString("en");
/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @param {string | null} colour
 * @param {string | null} text
 */
export function colourTag(colour, text = colour) {
  const symbol = SYMBOLS[colour ?? ""];
  if (!symbol) return "no colour";
  return html(
    "span",
    { class: `colour ${colour}` },
    html("b", { "aria-hidden": "true" }, symbol),
    ` ${text}`,
  );
}

/**
 * @param {{triage: string | null}[]} people
 * @returns {Content}
 */
export function byColour(people) {
  const groups = groupedBy(people, (person) => person.triage),
    plain = groups.get(null)?.length;
  const tags = COLOURS.filter((colour) => groups.has(colour)).map((colour) => [
    colourTag(colour, `${number(groups.get(colour)?.length)} ${colour}`),
    " ",
  ]);
  return people.length ? [tags, plain ? `${number(plain)} with no colour` : ""] : "nobody";
}

/**
 * A long table shows its first rows, and the rest when it is asked to or printed.
 * @template Item
 * @param {string} name
 * @param {string[]} headers
 * @param {Item[]} items
 * @param {(item: Item) => Contents} cells
 * @param {string} empty
 */
export function table(name, headers, items, cells, empty = "None.") {
  if (!items.length) return remark(empty);
  const row = (/** @type {Item} */ item) =>
    html(
      "tr",
      {},
      cells(item).map((cell) => html("td", {}, cell)),
    );
  const body = html("tbody", {}, items.slice(0, ROWS_AT_FIRST).map(row));
  const more = button(
    `Show all ${number(items.length)}`,
    () => {
      body.append(...items.slice(ROWS_AT_FIRST).map(row));
      more.remove();
    },
    { class: "more" },
  );
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      headers.map((title) => html("th", { scope: "col" }, title)),
    ),
  );
  return html(
    "div",
    { class: "scrolls", role: "group", "aria-label": name, tabindex: "0" },
    html("table", { "aria-label": name }, head, body),
    items.length > ROWS_AT_FIRST && more,
  );
}

/**
 * Its content is made when it is first opened, so that a large page opens quickly.
 * @param {string} id
 * @param {string} title
 * @param {() => Content} content
 */
export function disclosure(id, title, content) {
  const made = element("details", { id }, html("summary", {}, title));
  made.addEventListener("toggle", () => made.append(...nodes(content())), { once: true });
  return made;
}

/**
 * @template Item, Key
 * @param {Item[]} items
 * @param {(item: Item) => Key} keyOf
 */
export function groupedBy(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
