// Starts from the user's own files. Whatever the reader is unsure of is asked first.

import { fill, h } from "../common/dom.js";
import { fileField, numberField, tickField } from "../common/fields.js";
import { form } from "../common/form.js";
import { forTheBoard, Refusal, save } from "../common/service.js";
import { Mistake } from "../common/typed.js";
import { button, english, warning } from "../common/widgets.js";
import { t } from "../common/words.js";
import { Answers, questionCard } from "./questions.js";
import { sendAndOpen } from "./sending.js";
import { optionsOf, settingFields } from "./settings.js";
import { misplacedFile } from "./swapped.js";

/** @import {Purpose} from "./settings.js" */

const FILES = ["hospitals", "ambulances", "casualties", "scenario", "districts", "protocol"];
const MOST_PROBLEMS = 10;

/** @param {Purpose} purpose @param {Values} figures @param {string} [preset] One to replace. */
export function tablesForm(purpose, figures, preset) {
  const settings = settingFields(purpose, figures);
  const doubts = h("div.wide");
  const file = (/** @type {string} */ name) => fileField(name, { label: t(`file.${name}`) });
  const title = t(`home.${purpose}_from_tables`);
  let answers = new Answers();
  let strict = true;
  /** @type {ReturnType<typeof questionCard>[]} */
  let asked = [];

  const goOnAsAssumed = () => {
    strict = false;
    element.requestSubmit();
  };
  const saveAnswers = () => {
    for (const card of asked) card.answer(answers);
    save(new Blob([JSON.stringify(answers)]), "answers.json");
  };
  const showDoubts = (
    /** @type {Schema<"ProblemDetails">} */ { problems = [], questions = [] },
  ) => {
    const others = problems.filter(
      ({ place, complaint }) =>
        !questions.some((question) => question.place === place && question.message === complaint),
    );
    const optional = others.length === 0 && !questions.some((question) => question.required);
    asked = questions.map(questionCard);
    fill(
      doubts,
      others.length > 0 && problemList(others),
      asked.map((card) => card.element),
      asked.length > 0
      && h(
        "p.buttons",
        optional && button(t("tables.as_assumed"), goOnAsAssumed),
        button(t("tables.save_answers"), saveAnswers),
      ),
    );
    return t(others.length > 0 ? "tables.faulty" : "tables.questions");
  };
  const submit = async (/** @type {Values} */ values) => {
    const asStrictly = strict;
    const options = optionsOf(values);
    strict = true;
    if (!options) return;
    if (!values.hospitals && !values.scenario) throw new Mistake(t("tables.no_hospitals"));
    const misplaced = await misplacedFile(values);
    if (misplaced && !confirm(misplaced)) return;
    if (asStrictly) for (const card of asked) card.answer(answers);
    const { ambulances_per_hospital: each, skip_bad_rows: skip } = values;
    const reading = { ambulances_per_hospital: each, skip_bad_rows: skip, strict: asStrictly };
    try {
      await sendAndOpen(
        purpose,
        upload(purpose, values, { ...options, ...reading, ...answers }),
        preset,
      );
    } catch (error) {
      const isAboutFiles = error instanceof Refusal && error.status === 422;
      throw isAboutFiles && error.problem.problems?.length
        ? new Error(showDoubts(error.problem))
        : error;
    }
  };
  const element = form({
    title,
    fields: [
      file("hospitals"),
      file("ambulances"),
      purpose === "incident" && file("casualties"),
      numberField("ambulances_per_hospital", { least: 1 }),
      settings.fields,
      doubts,
    ],
    more: [
      file("scenario"),
      file("protocol"),
      file("districts"),
      tickField("skip_bad_rows"),
      settings.more,
    ],
    action: t(purpose === "preset" ? "action.save" : "action.start"),
    submit,
  });
  element.addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLInputElement && target.type === "file")) return;
    [answers, asked] = [new Answers(), []];
    fill(doubts);
  });
  return element;
}

/** @param {Purpose} purpose @param {Values} values @param {Values} options */
function upload(purpose, values, options) {
  const body = new FormData();
  for (const name of FILES) if (values[name]) body.set(name, values[name]);
  // An incident may begin before its first casualty is known.
  const nobodyYet = purpose === "incident" && !values.casualties && !values.scenario;
  if (nobodyYet) body.set("casualties", new File(["[]"], "none.json"));
  body.set("options", JSON.stringify(options));
  return body;
}

function problemList(/** @type {Schema<"FieldProblem">[]} */ problems) {
  const count = problems.length - MOST_PROBLEMS;
  return [
    problems
      .slice(0, MOST_PROBLEMS)
      .map(({ place, complaint }) =>
        warning(english([place, forTheBoard(complaint)].filter(Boolean).join(": "))),
      ),
    count > 0 && warning(t("log.and_more", { count })),
  ];
}
