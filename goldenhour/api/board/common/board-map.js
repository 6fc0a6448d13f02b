// The map as the board uses it, and the field that takes a position from it.

import { IncidentMap } from "../map/incident-map.js";
import { PlaceSearch } from "../map/place-search.js";
import { serviceSource } from "../map/service-source.js";
import { mapWords } from "../map/words.js";
import { h } from "./dom.js";
import { textField } from "./fields.js";
import { reply } from "./service.js";
import { Mistake, readPosition, writtenPosition } from "./typed.js";
import { button } from "./widgets.js";
import { language, t } from "./words.js";

/** @import {Choice, Scene} from "../map/types.js" */

export class BoardMap {
  /** @param {string | null} job @param {(choice: Choice | null) => void} [onSelect] */
  constructor(job, onSelect) {
    this.parts = { words: mapWords(language), source: serviceSource(reply, job) };
    this.map = new IncidentMap({ ...this.parts, onSelect });
    this.element = this.map.element;
    this.geographic = true;
    /** @type {Scene} */
    this.scene = {};
    /** @type {Point | null} The place that a form is about to send. */
    this.chosen = null;
  }

  show(scene = this.scene) {
    this.scene = scene;
    const pins = this.chosen ? [{ id: "chosen", name: t("field.position"), at: this.chosen }] : [];
    this.map.show({ ...scene, pins });
  }

  stopPicking() {
    this.map.pick(null);
    this.chosen = null;
    this.show();
  }

  /**
   * Something that has a position moves only if that is asked for. A new thing takes any click.
   * @param {{at?: Point | null, isNew: boolean, required?: boolean,
   *   onName?: (name: string) => void}} settings
   */
  positionField({ at, isNew, required = false, onName }) {
    const parse = (/** @type {string} */ text) => readPosition(text, this.geographic);
    const hint = t(isNew ? "position.hint" : "position.unchanged");
    const made = textField("position", { value: writtenPosition(at), hint, required, parse });
    const take = (/** @type {Point} */ position, /** @type {string | undefined} */ name) => {
      made.input.value = writtenPosition(position);
      made.input.focus();
      this.chosen = position;
      this.show();
      if (name) onName?.(name);
      if (isNew) queueMicrotask(() => this.map.pick(take));
    };
    const choose = () => {
      this.map.pick(take);
      this.element.scrollIntoView({ block: "nearest" });
    };
    const search = new PlaceSearch({ ...this.parts, onChoose: take });
    made.input.dir = "ltr";
    this.map.pick(isNew ? take : null);
    const read = () => {
      const { position } = made.read();
      if (position === null) throw new Mistake(t("mistake.required"));
      return position ?? {};
    };
    const element = h(
      "div.position.wide",
      search.element,
      made.element,
      button(t("position.choose"), choose),
    );
    return { ...made, element, read };
  }
}
