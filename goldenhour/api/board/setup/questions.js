// The reader's questions about a column, and the answers that go back with the same files.

import { h } from "../common/dom.js";
import { choiceField, tickField } from "../common/fields.js";
import { fieldRow } from "../common/form.js";
import { button, remark } from "../common/widgets.js";
import { hasWords, t } from "../common/words.js";

/** @typedef {Schema<"Question">} Question */

const DIGIT_COLOURS = ["red", "yellow", "green"];

/** Answers add up, since one can bring up further questions. */
export class Answers {
  /** @type {Record<string, string | string[]>} */
  columns = {};
  /** @type {Record<string, Record<string, string>>} */
  values = {};
  /** @type {string[]} */
  only = [];
}

/** @param {string} code @returns {[string, string]} */
function choiceOf(code) {
  const key = ["colour", "status", "level", "transfer", "accepts", "meaning"]
    .map((group) => `${group}.${code}`)
    .find(hasWords);
  return [code, key ? t(key) : code];
}

export function questionCard(/** @type {Question} */ question) {
  const { code, table, column, values = [], meanings = [], assumed = {}, fields = [] } = question;
  const meant =
    meanings.length === 0
      ? []
      : values.map((value) =>
          choiceField("meaning", [[null, ""], ...meanings.map(choiceOf)], {
            label: value === "*" ? t("question.other_values") : value,
            value: assumed[value],
            always: true,
          }),
        );
  const used = ["status", "kind"].includes(code)
    ? values.map((value) =>
        tickField("used", { label: t("question.use_rows", { value }), value: true }),
      )
    : [];
  const holds = choiceField("holds", [[null, ""], ...fields.map(choiceOf)], { wide: true });
  const ignored = tickField("ignore");

  const reverse = () =>
    meant.forEach(({ input }, place) => {
      const rank = DIGIT_COLOURS.indexOf(assumed[values[place]]);
      if (rank >= 0) input.value = JSON.stringify(DIGIT_COLOURS.at(-1 - rank));
    });
  const restore = () =>
    meant.forEach(({ input }, place) => {
      input.value = JSON.stringify(assumed[values[place]]) ?? "";
    });

  const answer = (/** @type {Answers} */ answers) => {
    if (!column) return;
    const name = `${table}.${column}`;
    const { holds: field } = holds.read();
    if (ignored.input.checked) {
      const earlier = answers.columns[`${table}.ignore`] ?? [];
      answers.columns[`${table}.ignore`] = [...new Set([...earlier, column])];
      return;
    }
    if (field) answers.columns[`${table}.${field}`] = column;
    meant.forEach((each, place) => {
      const { meaning } = each.read();
      if (meaning) answers.values[name] = { ...answers.values[name], [values[place]]: meaning };
    });
    const unused = values.filter((_, place) => used[place] && !used[place].input.checked);
    answers.only = [...new Set([...answers.only, ...unused.map((value) => `${name}!=${value}`)])];
  };

  const where = t("question.where", {
    table: hasWords(`file.${table}`) ? t(`file.${table}`) : table,
    column,
  });
  const element = h(
    "fieldset.question",
    h("legend", t(`question.${code}`)),
    column && remark(where),
    code === "priority_digits"
    && h(
      "p.buttons",
      button(t("question.lowest_first"), restore),
      button(t("question.highest_first"), reverse),
    ),
    fieldRow([meant, used, fields.length > 0 && holds, column ? ignored : null]),
  );
  return { element, answer };
}
