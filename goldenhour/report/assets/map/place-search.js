import { element } from "./element.js";

/** @import {Coordinates, Place, Position, Source, Words} from "./types.js" */

const PAUSE_MS = 150;
let made = 0;

/**
 * A box that finds a street, a junction, an address or a landmark. It hides if there is no extract.
 */
export class PlaceSearch {
  /**
   * @param {object} options
   * @param {Words} options.words
   * @param {Source} options.source
   * @param {(position: Coordinates, name: string) => void} options.onChoose
   * @param {() => Position | undefined} [options.near] Of places with one name, those near it come
   *   first.
   */
  constructor({ words, source, onChoose, near }) {
    this.words = words;
    this.source = source;
    this.onChoose = onChoose;
    this.near = near;
    /** @type {Place[]} */
    this.found = [];
    this.active = 0;
    this.timer = 0;
    this.list = element("ul", {
      id: `map-places-${++made}`,
      role: "listbox",
      "aria-label": words("map.places"),
      hidden: "",
    });
    this.status = element("p", { role: "status" });
    this.input = element("input", {
      type: "search",
      role: "combobox",
      dir: "auto",
      autocomplete: "off",
      maxlength: "200",
      placeholder: words("map.search"),
      "aria-label": words("map.search"),
      "aria-autocomplete": "list",
      "aria-expanded": "false",
      "aria-controls": this.list.id,
    });
    this.element = element(
      "div",
      { class: "map-search", hidden: "" },
      this.input,
      this.list,
      this.status,
    );
    this.input.addEventListener("input", () => {
      this.offer([]);
      this.timer = setTimeout(() => this.search(), PAUSE_MS);
    });
    this.input.addEventListener("keydown", (event) => this.pressed(event));
    this.input.addEventListener("blur", () => this.offer([]));
    // A click on the list must not take the focus, or the list would close before the click ends.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
    // If the service cannot say, the box is shown, and says what is wrong when it is used.
    source
      .about?.()
      .then(
        ({ searchable }) => searchable,
        () => true,
      )
      .then((shown) => (this.element.hidden = !shown));
  }

  async search() {
    const text = this.input.value.trim();
    if (!text || !this.source.places) return;
    const found = await this.source.places(text, this.near?.()).catch(() => null);
    if (text !== this.input.value.trim()) return;
    this.offer(found ?? []);
    if (!found?.length)
      this.status.textContent = this.words(found ? "map.nothingFound" : "map.searchFailed");
  }

  /** @param {Place[]} found */
  offer(found) {
    clearTimeout(this.timer);
    this.found = found;
    this.status.textContent = "";
    this.list.hidden = !found.length;
    this.input.setAttribute("aria-expanded", String(found.length > 0));
    this.list.replaceChildren(
      ...found.map((place, n) => {
        const detail = [this.words(`map.${place.kind}`), place.within].filter(Boolean).join(", ");
        const option = element(
          "li",
          { id: `${this.list.id}-${n}`, role: "option" },
          element("bdi", {}, place.name),
          " ",
          element("small", {}, detail),
        );
        option.addEventListener("click", () => this.choose(place));
        return option;
      }),
    );
    this.activate(0);
  }

  /** @param {number} position */
  activate(position) {
    this.active = position;
    [...this.list.children].forEach((option, n) =>
      option.setAttribute("aria-selected", String(n === position)),
    );
    const option = this.list.children[position];
    if (option) this.input.setAttribute("aria-activedescendant", option.id);
    else this.input.removeAttribute("aria-activedescendant");
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const count = this.found.length,
      place = this.found[this.active];
    // Enter takes only what is on the screen, and never submits a form around the box.
    if (event.key === "Enter" && place) this.choose(place);
    else if (event.key === "Enter") this.search();
    else if (event.key === "ArrowDown" && count) this.activate((this.active + 1) % count);
    else if (event.key === "ArrowUp" && count) this.activate((this.active + count - 1) % count);
    else if (event.key === "Escape" && count) this.offer([]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** @param {Place} place */
  choose({ name, lat, lon }) {
    this.input.value = name;
    this.offer([]);
    this.onChoose({ lat, lon }, name);
  }
}
