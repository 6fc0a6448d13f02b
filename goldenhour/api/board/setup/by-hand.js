// Makes or changes a service's hospitals and fleet on the board, with no files.

import { BoardMap } from "../common/board-map.js";
import { h } from "../common/dom.js";
import { listField, numberField, textField } from "../common/fields.js";
import { fieldRow, form, valuesOf } from "../common/form.js";
import { Mistake, readPosition, writtenPosition } from "../common/typed.js";
import { button, remark } from "../common/widgets.js";
import { t } from "../common/words.js";
import { sendAndOpen } from "./sending.js";
import { optionsOf, settingFields } from "./settings.js";

/** @import {Purpose} from "./settings.js" */

const USUAL_FLEET = 2;

/** Returns the first of `H1`, `H2` and so on that is not taken. */
function freeId(/** @type {string} */ prefix, /** @type {Named[]} */ taken) {
  for (let number = 1; ; number++) {
    if (!taken.some(({ id }) => id === prefix + number)) return prefix + number;
  }
}

/** @param {Values & Named} hospital @param {Named[]} fleet @param {boolean} geographic */
function hospitalRow(hospital, fleet, geographic) {
  const parse = (/** @type {string} */ text) => readPosition(text, geographic);
  const written = writtenPosition(/** @type {Point} */ (hospital));
  const fields = [
    textField("name", { value: hospital.name }),
    textField("position", { value: written, parse, required: !written }),
    numberField("beds", { value: hospital.beds, hint: t("ward.no_limit") }),
    numberField("bays", { value: hospital.bays, least: 1 }),
    listField("offers", { value: hospital.offers }),
    numberField("fleet", { value: fleet.length, required: true }),
  ];
  const element = h(
    "fieldset",
    h("legend", { dir: "auto" }, hospital.id),
    fieldRow([fields, button(t("happened.remove"), () => element.remove())]),
  );
  const read = () => {
    const { position, fleet: count, ...changes } = valuesOf(fields);
    const units = fleet.slice(0, count);
    while (units.length < count) units.push({ id: freeId(`${hospital.id}-A`, units) });
    const ambulances = units.map((unit) => ({ ...unit, base: hospital.id }));
    return { hospital: { ...hospital, ...changes, ...position }, ambulances };
  };
  return { id: hospital.id, hospital, element, fields, read };
}

/** @param {Purpose} purpose @param {Values} figures @param {Schema<"WholePreset">} [preset] */
export function byHandForm(purpose, figures, preset) {
  /** @type {Values} */
  const { hospitals = [], ambulances = [], ...rest } = preset?.scenario ?? {};
  const geographic = hospitals[0]?.x == null;
  const map = new BoardMap(null);
  const list = h("div.wide");
  /** @type {ReturnType<typeof hospitalRow>[]} */
  const rows = [];
  const shown = () => rows.filter((row) => list.contains(row.element));
  const drawMap = () =>
    map.show({
      hospitals: shown().flatMap(({ id, hospital, fields: [name, position] }) => {
        try {
          return [{ id, name: name.input.value, at: position.read().position ?? hospital }];
        } catch {
          return [];
        }
      }),
    });
  const add = (/** @type {Values & Named} */ hospital, /** @type {Named[]} */ fleet) => {
    rows.push(hospitalRow(hospital, fleet, geographic));
    list.append(rows[rows.length - 1].element);
  };
  const addNew = (/** @type {Point} */ at = {}, name = "") => {
    const id = freeId("H", rows);
    add(
      { id, name: name || undefined, ...at },
      Array.from({ length: USUAL_FLEET }, (_, n) => ({ id: `${id}-A${n + 1}` })),
    );
    drawMap();
    queueMicrotask(() => map.map.pick(addNew));
  };
  for (const each of hospitals)
    add(
      each,
      ambulances.filter((/** @type {Values} */ u) => u.base === each.id),
    );
  list.onchange = list.onclick = drawMap;
  map.map.pick(addNew);
  drawMap();

  const settings = preset ? null : settingFields(purpose, figures);
  const submit = async (/** @type {Values} */ values) => {
    const read = shown().map((row) => row.read());
    const options = preset?.options ?? optionsOf(values);
    if (read.length === 0) throw new Mistake(t("by_hand.none"));
    const elsewhere = ambulances.filter((/** @type {Values} */ unit) => !unit.base);
    const scenario = {
      ...rest,
      hospitals: read.map((row) => row.hospital),
      ambulances: [...read.flatMap((row) => row.ambulances), ...elsewhere],
      casualties: [],
    };
    if (options) await sendAndOpen(purpose, { scenario, options }, preset?.id);
  };
  const adding = h(
    "p.wide",
    button(t("by_hand.add"), () => addNew()),
  );
  return [
    remark(t("by_hand.about")),
    map.element,
    form({
      title: t(preset ? "preset.edit" : `home.${purpose}_by_hand`),
      fields: [list, adding, settings?.fields],
      more: settings?.more,
      action: t(purpose === "preset" ? "action.save" : "action.start"),
      submit,
    }),
  ];
}
