// The form in which a crew, or the dispatcher for it, says what really happened. The order that
// was on the screen when it was opened is its default, whatever orders come afterwards.

import { h } from "../common/dom.js";
import { choiceField, choicesAmong, choicesOf, textField, timeField } from "../common/fields.js";
import { fieldRow, form, valuesOf } from "../common/form.js";
import { newPatientId, triageOf } from "../common/reports.js";
import { Mistake } from "../common/typed.js";
import { button, counted, patientName, TRIAGE } from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { FINISHED_AS, referenceTo, siteOf } from "./tasks.js";

/** @import {Clock} from "../common/clock.js" */
/** @import {Task} from "./tasks.js" */

/**
 * @typedef {{state: string, people: Person[], events: IncidentEvent[], label: string}} Account
 *
 * @typedef {object} Setting
 * @property {string} ambulance
 * @property {Task} [task]
 * @property {Schema<"Places">} places
 * @property {Clock} clock
 * @property {(text: string) => string} [idOf] Finds a patient by a name. A phone knows no names.
 * @property {(account: Account) => Promise<void>} send
 * @property {() => void} close
 */

const STATES = ["picked_up", "delivered", "treated", "arrived", "not_found"];

/** @param {Person | null} person One from the order, or none for someone whom it did not name. */
function patientRow(person) {
  const colours = choicesOf("colour", [...TRIAGE, "untriaged"]);
  const fields = [
    choiceField("triage", person?.triage ? colours : [[null, ""], ...colours], {
      value: person?.triage,
    }),
    textField("tag", { value: person?.tag }),
    !person && textField("casualty", { label: t("field.known_as") }),
  ];
  const isKnown = person?.id && (person.name || person.tag || !person.site);
  const title = isKnown ? patientName(person) : t(person ? "happened.ordered" : "happened.another");
  const element = h(
    "fieldset.patient",
    h("legend", { dir: "auto" }, title),
    fieldRow([fields, button(t("happened.remove"), () => element.remove())]),
  );
  return { person, isKnown, fields, element };
}

/**
 * Returns who a row stands for, and the fields by which events name them.
 * @param {ReturnType<typeof patientRow>} row
 * @param {Values} said The rest of the form.
 * @param {Setting} setting
 * @returns {{person: Person, named: Values, found?: IncidentEvent}}
 */
function identify({ person, isKnown, fields }, said, { task, idOf = String }) {
  const { casualty, ...given } = valuesOf(fields);
  const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value));
  const sameSite = said.site === (task ? siteOf(task) : null);
  const asOrdered = sameSite && Object.keys(changes).length === 0;
  if (person && (isKnown || asOrdered || task?.action === "deliver")) {
    return { person: { ...person, ...changes }, named: { ...referenceTo(person), ...changes } };
  }
  if (casualty) {
    const id = idOf(casualty);
    return { person: { id, ...changes }, named: { casualty: id, ...changes } };
  }
  const { triage = person?.triage, tag } = changes;
  if (said.site && triage) {
    const unbound = { id: "", site: said.site, triage, tag };
    return { person: unbound, named: referenceTo(unbound) };
  }
  const { lat, lon, x, y } = task ?? {};
  if (triage && (lat ?? x) != null && task?.action !== "deliver") {
    const id = newPatientId();
    const at = lat == null ? { x, y } : { lat, lon };
    const found = { type: "casualty", id, ...at, ...triageOf(triage), ...(tag && { tag }) };
    return { person: { id, triage, tag }, named: { casualty: id }, found };
  }
  if (!tag) throw new Mistake(t("mistake.who"));
  return { person: { id: tag, tag, triage }, named: changes };
}

/** @param {ReturnType<typeof patientRow>[]} rows @param {Values} said @param {Setting} setting */
function accountOf(rows, said, setting) {
  const { ambulance, task, places } = setting;
  const { state, at } = said;
  if (rows.length === 0) throw new Mistake(t("mistake.nobody"));
  if (state === "delivered" && !said.hospital) throw new Mistake(t("mistake.hospital"));
  const hospital = ["treated", "not_found"].includes(state) ? null : said.hospital;
  const timed = at == null ? {} : { at };
  const identified = rows.map((r) => identify(r, said, setting));
  const events = identified.flatMap(({ named, found }) => [
    ...(found ? [{ ...found, ...timed }] : []),
    { type: "mission", ambulance, state, ...named, ...(hospital && { hospital }), ...timed },
  ]);
  const people = identified.map(({ person }) => person);
  const where =
    hospital && state !== "picked_up"
      ? places.hospitals.find(({ id }) => id === hospital)
      : places.sites.find(({ id }) => id === said.site);
  const place = where ? nameOf(where) : (task?.place ?? "–");
  return { state, people, events, label: t(`did.${state}`, { whom: counted(people), place }) };
}

/** @param {Setting} setting */
export function whatHappenedForm(setting) {
  const { task, places, clock, send, close } = setting;
  const rows = (task?.people ?? [null]).map(patientRow);
  const list = h(
    "div.wide",
    rows.map((row) => row.element),
  );
  const add = () => {
    rows.push(patientRow(null));
    list.append(rows[rows.length - 1].element);
    list.lastElementChild?.querySelector("select")?.focus();
  };
  // The order's own places are offered even if the phone could not fetch the others.
  const offered = (/** @type {Named[]} */ known, /** @type {string | null | undefined} */ id) =>
    !id || known.some((each) => each.id === id) ? known : [...known, { id, name: task?.place }];
  const site = task && siteOf(task);
  const sites = offered(places.sites, site);
  const hospitals = offered(places.hospitals, task?.hospital);
  const fields = [
    choiceField("state", choicesOf("tap", STATES), {
      value: FINISHED_AS[task?.action ?? "pickup"],
      always: true,
      wide: true,
    }),
    list,
    h("div.wide", button(t("happened.add"), add)),
    choiceField("site", choicesAmong(sites, t("happened.no_site")), { value: site, always: true }),
    choiceField("hospital", choicesAmong(hospitals, t("happened.as_planned")), {
      value: task?.hospital,
      always: true,
    }),
    timeField("at", clock),
  ];
  const submit = async (/** @type {Values} */ said) => {
    await send(
      accountOf(
        rows.filter((row) => row.element.isConnected),
        said,
        setting,
      ),
    );
    close();
  };
  return form({ title: t("happened.title"), fields, submit, cancel: close });
}
