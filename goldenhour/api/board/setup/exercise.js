// Starts an exercise from a preset: an invented incident, or an old one played again.

import { h } from "../common/dom.js";
import { choiceField, choicesOf, fileField, numberField, tickField } from "../common/fields.js";
import { fieldRow, form } from "../common/form.js";
import { Mistake } from "../common/typed.js";
import { remark } from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { sendAndOpen } from "./sending.js";

const WORLDS = ["as-told", "slow", "walk-ins", "forgetful", "all"];

/** @param {File} file */
async function logIn(file) {
  try {
    return JSON.parse(await file.text());
  } catch {
    throw new Mistake(t("exercise.not_a_log"));
  }
}

export function exerciseForm(/** @type {Schema<"WholePreset">} */ preset) {
  /** @type {Values} */
  const { hospitals = [], ambulances = [] } = preset.scenario;
  const parts = [...ambulances, ...hospitals].map((/** @type {Named} */ each) => ({
    id: each.id,
    tick: tickField("played", { label: nameOf(each) }),
  }));
  const submit = async (/** @type {Values} */ { casualties, sites, pace, world, log }) => {
    const played = parts.filter(({ tick }) => tick.input.checked).map(({ id }) => id);
    const seed = Math.floor(1e6 * Math.random());
    const source = log ? { log: await logIn(log) } : { generate: { casualties, sites, seed } };
    await sendAndOpen("incident", {
      preset: preset.id,
      exercise: true,
      pace,
      world,
      played,
      ...source,
    });
  };
  const fields = [
    numberField("casualties", { value: 20, least: 1, required: true }),
    numberField("sites", { value: 1, least: 1, required: true }),
    numberField("pace", { label: t("exercise.pace"), value: 4, decimal: true, required: true }),
    choiceField("world", choicesOf("world", WORLDS), { value: "all", always: true }),
    h(
      "fieldset.wide.scrolls",
      h("legend", t("exercise.played")),
      fieldRow(parts.map(({ tick }) => tick)),
    ),
  ];
  const title = t("exercise.start");
  return [
    remark(t("exercise.about")),
    form({ title, fields, more: fileField("log"), action: title, submit }),
  ];
}
