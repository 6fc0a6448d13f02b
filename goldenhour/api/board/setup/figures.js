// A preset's speed and times, which stand in its scenario.

import { numberField, textField, tickField } from "../common/fields.js";
import { form } from "../common/form.js";
import { t } from "../common/words.js";
import { sendAndOpen } from "./sending.js";

const COLOURS = ["red", "yellow", "green"];

/** Where colours or hospitals differ, the reds' and the first hospital's figures stand for them. */
export function figuresOf(/** @type {Schema<"WholePreset">} */ preset) {
  /** @type {Values} */
  const { travel, triage, hospitals } = preset.scenario;
  const figures = {
    speed_kmh: travel?.speed_kmh,
    on_scene: triage?.red?.on_scene,
    handover: (hospitals?.[0]?.handover ?? 0) + (triage?.red?.handover ?? 0),
    red_first: preset.options.red_first,
  };
  return Object.fromEntries(Object.entries(figures).filter(([, value]) => value != null));
}

/** @param {Schema<"WholePreset">} preset @param {Values} figures */
export function figuresForm(preset, figures) {
  const submit = async (/** @type {Values} */ values) => {
    const scenario = /** @type {Values} */ (structuredClone(preset.scenario));
    const { name, speed_kmh: speed, on_scene: onScene, handover, red_first: redFirst } = values;
    if (name) scenario.name = name;
    if (speed) scenario.travel = { ...scenario.travel, speed_kmh: speed };
    for (const rule of COLOURS.map((colour) => scenario.triage[colour])) {
      if (onScene != null) rule.on_scene = onScene;
      if (handover != null) delete rule.handover;
    }
    if (handover != null) for (const hospital of scenario.hospitals) hospital.handover = handover;
    const options = { ...preset.options, red_first: redFirst ?? figures.red_first };
    await sendAndOpen("preset", { scenario, options }, preset.id);
  };
  const fields = [
    textField("name", { value: preset.name }),
    ["speed_kmh", "on_scene", "handover"].map((name) =>
      numberField(name, { value: figures[name], decimal: true }),
    ),
    tickField("red_first", { value: figures.red_first }),
  ];
  return form({ title: t("preset.figures"), fields, action: t("action.save"), submit });
}
