// Finds a patient, a crew, a hospital or a site by any words of its id, tag or name.

import { h, redraw } from "../common/dom.js";
import { chip, countedCard, remark } from "../common/widgets.js";
import { t } from "../common/words.js";
import { folded } from "../map/folding.js";

/** @import {Kind} from "../map/types.js" */
/** @import {Room} from "./room.js" */

/** @type {Kind[]} */
const KINDS = ["casualty", "ambulance", "hospital", "site"];
const FIRST = 10;
/** @type {WeakMap<Named, {codes: string[], text: string}>} */
const index = new WeakMap();

function entryOf(/** @type {Named & {tag?: string | null}} */ thing) {
  let entry = index.get(thing);
  if (!entry) {
    const codes = [thing.id, thing.tag ?? ""].map(folded);
    entry = { codes, text: [...codes, folded(thing.name ?? "")].join(" ") };
    index.set(thing, entry);
  }
  return entry;
}

export class Search {
  constructor(/** @type {Room} */ room) {
    this.room = room;
    this.input = /** @type {HTMLInputElement} */ (
      h("input", {
        type: "search",
        dir: "auto",
        placeholder: t("search.label"),
        "aria-label": t("search.label"),
        "aria-keyshortcuts": "/",
        oninput: () => {
          room.lengths.delete("search");
          this.draw();
        },
      })
    );
    this.element = h(
      "form.search",
      { role: "search", onsubmit: this.openFirst.bind(this) },
      this.input,
    );
    this.results = h("div");
  }

  /** An exact id or tag comes first. */
  matches() {
    const wanted = folded(this.input.value).trim();
    const words = wanted.split(/[\s,]+/);
    if (!wanted) return [];
    const found = KINDS.flatMap((kind) =>
      [...this.room.incident.all(kind).values()]
        .filter((thing) => words.every((word) => entryOf(thing).text.includes(word)))
        .map((thing) => ({ kind, id: thing.id, exact: entryOf(thing).codes.includes(wanted) })),
    );
    return found.sort((one, other) => Number(other.exact) - Number(one.exact));
  }

  /** Enter opens a match only if it leaves no doubt. */
  openFirst(/** @type {Event} */ event) {
    event.preventDefault();
    const [first, second] = this.matches();
    if (!first || (second && !(first.exact && !second.exact))) {
      this.results.querySelector("button")?.focus();
      return;
    }
    this.room.panel.show(first);
  }

  clear() {
    this.input.value = "";
    this.draw();
  }

  draw() {
    const { room } = this;
    const matches = this.matches();
    const { shown, more } = room.some("search", matches, FIRST);
    redraw(
      this.results,
      this.input.value.trim()
      && countedCard(
        t("search.found"),
        matches.length,
        h(
          "ul.lines",
          shown.map(({ kind, id }) => {
            const patient = kind === "casualty" && room.incident.patients.get(id);
            const place = patient ? room.incident.whereIs(patient) : t(`form.${kind}`);
            return h(
              "li",
              { "data-key": `${kind} ${id}` },
              h(
                "div",
                patient && chip(patient),
                " ",
                room.link(kind, id),
                " ",
                h("bdi.remark", place),
              ),
            );
          }),
        ),
        matches.length === 0 && remark(t("search.nothing")),
        more,
      ),
    );
  }
}
