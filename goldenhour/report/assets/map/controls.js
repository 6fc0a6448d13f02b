// What surrounds the picture: the buttons, the scale, the key and the notices.

import { button, element } from "./element.js";

/** @import {Words} from "./types.js" */

const LONGEST_SCALE = 110;
/** @type {[style: string, text: string, word: string][]} */
const KEY = [
  ["casualty is-red", "", "red"],
  ["casualty is-yellow", "", "yellow"],
  ["casualty is-green", "", "green"],
  ["casualty is-untriaged", "", "untriaged"],
  ["casualty is-expectant", "", "expectant"],
  ["casualty is-black", "", "black"],
  ["casualty is-red is-unserved", "", "unserved"],
  ["people", "7", "keyCluster"],
  ["people site", "7", "keySite"],
  ["hospital is-open", "H", "keyHospital"],
  ["hospital is-filling", "H", "filling"],
  ["hospital is-full", "✕", "keyFull"],
  ["ambulance is-fix", "✚", "keyFix"],
  ["ambulance is-fix is-stale", "✚", "keyStale"],
  ["ambulance is-estimate", "✚", "keyEstimate"],
  ["ambulance is-base", "✚", "keyBase"],
  ["ambulance is-fix is-loaded", "✚", "keyLoaded"],
  ["ambulance is-out", "✚", "out"],
  ["line is-past", "", "keyPast"],
  ["line is-next", "", "keyNext"],
  ["line is-later", "", "keyLater"],
  ["line is-closed", "", "keyClosed"],
  ["line is-slow", "", "keySlow"],
];

export class Controls {
  /**
   * @param {Words} words
   * @param {{zoom: (step: number) => void, reset: () => void, borders?: (shown: boolean) => void}}
   *   actions
   */
  constructor(words, { zoom, reset, borders }) {
    this.words = words;
    this.buttons = element(
      "div",
      { class: "map-buttons" },
      button("+", () => zoom(1), { "aria-label": words("map.zoomIn") }),
      button("−", () => zoom(-1), { "aria-label": words("map.zoomOut") }),
      button(words("map.reset"), reset),
    );
    this.borders = element("input", { type: "checkbox" });
    this.borders.addEventListener("change", () => borders?.(this.borders.checked));
    if (borders) this.buttons.append(element("label", {}, this.borders, words("map.borders")));
    this.scale = element("div", { class: "map-scale" });
    this.prompt = element("p", { class: "map-prompt", role: "status" });
    this.announcement = element("p", { class: "map-unseen", role: "status" });
    this.notice = element("p", { class: "map-notice" });
    const entries = KEY.map(([style, text, word]) =>
      element(
        "li",
        {},
        element(
          "span",
          { class: `map-sample map-${style}`, "aria-hidden": "true" },
          element("span", { class: "map-shape" }, element("span", {}, text)),
        ),
        words(`map.${word}`),
      ),
    );
    this.key = element(
      "details",
      { class: "map-key" },
      element("summary", {}, words("map.key")),
      element("ul", {}, ...entries),
      element("p", {}, words("map.keyboard")),
    );
  }

  /** @param {number | null} metresInAPixel None on a sketch, whose distances mean nothing. */
  showScale(metresInAPixel) {
    this.scale.hidden = !metresInAPixel;
    if (!metresInAPixel) return;
    const most = LONGEST_SCALE * metresInAPixel,
      power = 10 ** Math.floor(Math.log10(most));
    const metres = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    this.scale.style.width = `${metres / metresInAPixel}px`;
    this.scale.textContent
      = metres < 1000
        ? this.words("map.metres", { count: metres })
        : this.words("map.kilometres", { count: metres / 1000 });
  }

  /** @param {(string | false | undefined)[]} sentences */
  showNotices(sentences) {
    const text = [...new Set(sentences)].filter(Boolean).join(" · ");
    if (text !== this.notice.textContent) this.notice.textContent = text;
  }
}
