// What stands above every screen, and the receipt at its foot.

import { fill, h, redraw, the } from "./dom.js";
import { steadyButtons } from "./steady.js";
import { t } from "./words.js";

const RECEIPT_MS = 10000;
/** @type {Map<string, HTMLElement>} */
const shown = new Map();
let receiptTimer = 0;

/**
 * Shows a notice until it is replaced, or taken down with no content.
 * @param {string} name
 * @param {Content} content
 * @param {"alarm" | "warning"} [kind]
 */
export function notice(name, content, kind = "alarm") {
  let element = shown.get(name);
  if (!content) {
    element?.remove();
    shown.delete(name);
  } else {
    element ??= the("#notices").appendChild(h(`div.notice.${kind}`));
    shown.set(name, element);
    redraw(element, content);
  }
  if (element) steadyButtons();
}

export function receipt(/** @type {Content} */ content) {
  fill(the("#receipt"), content);
  clearTimeout(receiptTimer);
  receiptTimer = setTimeout(() => fill(the("#receipt")), RECEIPT_MS);
}

/** @param {string} title @param {{exercise?: boolean, urgent?: string | false}} [marks] */
export function entitle(title, { exercise = false, urgent = false } = {}) {
  redraw(the("h1"), title);
  redraw(the("#exercise"), exercise && t("exercise.banner"));
  the("#exercise").hidden = !exercise;
  document.title = [exercise && t("exercise.banner"), urgent, title].filter(Boolean).join(" · ");
}
