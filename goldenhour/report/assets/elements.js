"use strict";
// Builds the page's elements. Users' text only ever becomes text nodes and attribute values.

const SYMBOLS = { red: "▲", yellow: "◆", untriaged: "◆", green: "●", expectant: "■", black: "✕" };
const COLOURS = Object.keys(SYMBOLS);
const FINISHED = ["assumed", "confirmed"];
const ROWS_AT_FIRST = 25;

function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = ["svg", "path", "text"].includes(name)
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((c) => c != null && c !== false && c !== "");

// Replaces an element's content. What looks the same is left alone, and the focus keeps its place,
// so that a new plan does not take a button from under a finger or a keyboard.
function fill(element, ...children) {
  const fresh = h("div", {}, children);
  if (fresh.innerHTML === element.innerHTML) return;
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...fresh.childNodes);
  if (key) [...element.querySelectorAll("[data-key]")].find((e) => e.dataset.key === key)?.focus();
}

const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", "data-key": label, onclick, ...attributes }, label);

const section = (title, ...children) => h("section", { "aria-label": title }, h("h2", {}, title), children);
const remark = (...text) => h("p.remark", {}, text);
const warning = (...text) => h("p.warning", {}, text);
const flag = (text) => h("strong.flag", {}, text);
const nameOf = (record) => record.name || record.id;
const number = (value, digits = 1) =>
  value == null ? "–" : value.toLocaleString("en", { maximumFractionDigits: digits });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

const colourTag = (colour, text = colour) =>
  colour ? h(`span.colour.${colour}`, {}, h("b", { "aria-hidden": "true" }, SYMBOLS[colour]), ` ${text}`) : "–";

function byColour(people) {
  const counts = COLOURS.map((colour) => [colour, people.filter((p) => p.triage === colour).length]);
  const plain = people.filter((person) => !person.triage).length;
  const tags = counts.filter(([, n]) => n).map(([colour, n]) => [colourTag(colour, `${number(n)} ${colour}`), " "]);
  return people.length ? [tags, plain > 0 && `${number(plain)} with no colour`] : "nobody";
}

// A time of day if the incident has a start, and else a minute. The start has no zone: it is read
// as UTC so that the reader's own zone cannot shift it.
function timeOf(start, minute, clockChanges = []) {
  if (minute == null) return "–";
  if (!start) return `${number(minute, 0)} min`;
  const shift = clockChanges.findLast((change) => change.minute <= Math.round(minute))?.shift ?? 0;
  const began = Date.parse(`${start}Z`), moment = began + (Math.round(minute) + shift) * 60000;
  const days = Math.floor(moment / 86400000) - Math.floor(began / 86400000);
  return new Date(moment).toISOString().slice(11, 16) + (days ? ` +${days}d` : "");
}

// Makes "sisli" find "Şişli", and "kadikoy" find "KADIKÖY" and "Kadıköy".
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ı", "i");

const opened = new Set();
let printing = false;

// A long table shows its first rows until it is opened or printed.
function table(name, headers, items, cells, empty = "None.") {
  if (!items.length) return remark(empty);
  const rows = (shown) => shown.map((item) => h("tr", {}, cells(item).map((cell) => h("td", {}, cell))));
  const whole = printing || opened.has(name) || items.length <= ROWS_AT_FIRST;
  const body = h("tbody", {}, rows(whole ? items : items.slice(0, ROWS_AT_FIRST)));
  const more = (event) => {
    opened.add(name);
    body.replaceChildren(...rows(items));
    event.target.remove();
  };
  const head = h("thead", {}, h("tr", {}, headers.map((title) => h("th", { scope: "col" }, title))));
  return h("div.scrolls", {}, h("table", { "aria-label": name }, head, body),
    !whole && button(`Show all ${number(items.length)}`, more));
}

function groupedBy(items, key) {
  const groups = new Map();
  for (const item of items) groups.get(item[key])?.push(item) ?? groups.set(item[key], [item]);
  return groups;
}
