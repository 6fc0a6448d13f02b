// A button that sends a report ignores taps for a moment after it has appeared or moved. A finger
// that was already on its way meant whatever was there before.

import { h } from "./dom.js";

const SETTLING_MS = 700;
/** @type {WeakMap<Element, {place: string, timer: number}>} */
const seen = new WeakMap();

/**
 * @param {Content} label
 * @param {unknown} meaning What a tap would report. With another meaning it is another button.
 * @param {() => void} onTap
 * @param {Record<string, any>} [attributes]
 */
export function reportButton(label, meaning, onTap, attributes = {}) {
  const onclick = (/** @type {MouseEvent} */ event) => {
    const button = /** @type {Element} */ (event.currentTarget);
    if (button.hasAttribute("aria-disabled")) return;
    settle(button, placeOf(button));
    onTap();
  };
  const key = JSON.stringify(meaning);
  return h("button.reports", { type: "button", "data-key": key, onclick, ...attributes }, label);
}

/** To be called after anything has been drawn. */
export function steadyButtons() {
  const buttons = [...document.querySelectorAll("button.reports")];
  const places = buttons.map(placeOf);
  buttons.forEach((button, index) => {
    if (seen.get(button)?.place !== places[index]) settle(button, places[index]);
  });
}

/** A button in the page's flow keeps its place while the page scrolls. */
function placeOf(/** @type {Element} */ button) {
  return String(Math.round(button.getBoundingClientRect().top + scrollY));
}

/** @param {Element} button @param {string} place */
function settle(button, place) {
  clearTimeout(seen.get(button)?.timer);
  button.setAttribute("aria-disabled", "true");
  const timer = setTimeout(() => button.removeAttribute("aria-disabled"), SETTLING_MS);
  seen.set(button, { place, timer });
}
