// A form waits for its answer, so that a mistake can be put right where it was typed.

import { fill, h } from "./dom.js";
import { Mistake } from "./typed.js";
import { button } from "./widgets.js";
import { t } from "./words.js";

/** @import {Field} from "./fields.js" */
/** @typedef {Nested<Field | Node>} Part */

/** @param {Part} part @returns {(Field | Node)[]} */
const flat = (part) => (Array.isArray(part) ? part.flatMap(flat) : part ? [part] : []);

/** Returns fields side by side, as many as fit. */
export function fieldRow(/** @type {Part} */ parts) {
  return h(
    "div.fields",
    flat(parts).map((part) => ("read" in part ? part.element : part)),
  );
}

/** Returns the values of those fields that were changed, and points at any that is wrong. */
export function valuesOf(/** @type {Part} */ parts) {
  /** @type {Values} */
  const values = {};
  for (const part of flat(parts)) {
    if (!("read" in part)) continue;
    part.input.removeAttribute("aria-invalid");
    try {
      Object.assign(values, part.read());
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      part.input.closest("details")?.setAttribute("open", "");
      part.input.setAttribute("aria-invalid", "true");
      part.input.focus();
      throw new Mistake(`${part.label}: ${error.message}`);
    }
  }
  return values;
}

/**
 * @param {object} parts
 * @param {string} parts.title
 * @param {Part} parts.fields
 * @param {Part} [parts.more] Fields that are seldom needed, and stay folded away.
 * @param {string} [parts.action]
 * @param {(values: Values, form: HTMLFormElement) => unknown} parts.submit Its error is shown.
 * @param {() => void} [parts.cancel]
 */
export function form({ title, fields, more, action = t("action.send"), submit, cancel }) {
  const complaint = h("p.complaint", { role: "alert", dir: "auto" });
  const onsubmit = async (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    if (element.hasAttribute("aria-busy")) return;
    element.setAttribute("aria-busy", "true");
    fill(complaint);
    try {
      await submit(valuesOf([fields, more]), element);
    } catch (error) {
      fill(complaint, /** @type {Error} */ (error).message);
    } finally {
      element.removeAttribute("aria-busy");
    }
  };
  // Enter sends from a choice too, so that a whole report needs no pointer.
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLSelectElement)) return;
    event.preventDefault();
    element.dispatchEvent(new Event("submit", { cancelable: true }));
  };
  const element = /** @type {HTMLFormElement} */ (
    h(
      "form",
      { "aria-label": title, novalidate: true, onsubmit, onkeydown },
      fieldRow(fields),
      more && h("details.more", h("summary", t("action.more_fields")), fieldRow(more)),
      complaint,
      h(
        "p.buttons",
        h("button.main", { type: "submit" }, action),
        cancel && button(t("action.cancel"), cancel),
      ),
    )
  );
  return element;
}
