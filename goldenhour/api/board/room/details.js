// All that is known of the patient, site, hospital or crew that has been chosen.

import { h } from "../common/dom.js";
import {
  button,
  card,
  chip,
  chips,
  facts,
  flag,
  forecast,
  particulars,
  tally,
} from "../common/widgets.js";
import { figure, hasWords, t } from "../common/words.js";
import { missionOf } from "../field/tasks.js";
import { wardFacts } from "../field/ward.js";
import { crewButtons, isUntold, stateOf, toldEvent } from "./crews.js";
import { expectedAt } from "./hospitals.js";
import { prospectOf } from "./patients.js";

/** @import {Choice} from "../map/types.js" */
/** @import {Room} from "./room.js" */

const FIRST = 10;

/** @param {Room} room @param {Choice} choice @param {Content} explanation */
export function detailsCard(room, { kind, id }, explanation) {
  const thing = /** @type {any} */ (room.incident.all(kind).get(id));
  if (!thing) return null;
  const { body, actions } = { casualty, site, hospital, ambulance }[kind](room, thing);
  const explains = kind === "casualty" || kind === "ambulance";
  return card(
    room.incident.name(kind, id),
    body,
    explanation,
    h(
      "p.buttons",
      actions,
      explains && button(t("why.ask"), () => room.panel.explain()),
      button(t("action.close"), () => room.panel.show(null)),
    ),
  );
}

/** @param {Room} room @param {PatientRow[]} people */
function roll(room, people) {
  const { shown, more } = room.some("details", people, FIRST);
  return [
    h(
      "ul.plain",
      shown.map((person) => h("li", chip(person), " ", room.link("casualty", person.id))),
    ),
    more,
  ];
}

/** @param {Room} room @param {PatientRow} patient */
function casualty(room, patient) {
  const { incident, panel } = room;
  const { id, state, transfer, lacks = [], history = [] } = patient;
  const pin = incident.outlook.pins?.find((each) => each.casualty === id);
  const steps = history.map(
    ({ what, at, ambulance: crew, hospital: ward, triage, tag, identity }) =>
      h(
        "li",
        [
          incident.clock.time(Number(at)),
          hasWords(`step.${what}`) ? t(`step.${what}`) : what,
          crew && incident.name("ambulance", String(crew)),
          ward && incident.name("hospital", String(ward)),
          triage && t(`colour.${triage}`),
          tag,
          identity && t("step.presumed"),
        ]
          .filter(Boolean)
          .join(" · "),
      ),
  );
  const isOff = state === "withdrawn" || state === "not_found";
  return {
    body: facts(
      [t("field.triage"), [chip(patient), particulars(patient)]],
      [t("field.id"), id],
      [
        t("patients.where"),
        [
          h("bdi", incident.whereIs(patient)),
          transfer && flag(t(`transfer.${transfer}`)),
          lacks.length > 0 && flag(t("patient.lacks", { needs: lacks.join(", ") })),
        ],
      ],
      [t("forecast.title"), prospectOf(incident, patient)],
      [t("form.pin"), pin && pinOf(room, pin)],
      [t("details.history"), steps.length > 0 && h("ul.plain", steps)],
    ),
    actions: !patient.same_as && [
      panel.formButton(t("action.change"), "casualty", id),
      !isOff && panel.formButton(t("form.pin"), "pin", id),
      (isOff || state === "scene")
      && room.sendButton(t(isOff ? "details.bring_back" : "details.withdraw"), [
        { type: "casualty", id, removed: !isOff },
      ]),
    ],
  };
}

/** @param {Room} room @param {Schema<"PinResult">} pin */
export function pinOf(room, { ambulance: crew, hospital: ward, kept, cost }) {
  return [
    room.link("ambulance", crew),
    " ",
    room.link("hospital", ward),
    " ",
    kept ? t("pins.kept") : flag(t("pins.not_kept")),
    cost ? [" ", forecast(t("pins.cost", { cost }))] : null,
  ];
}

/** @param {Room} room @param {Named} place */
function site(room, { id }) {
  const people = room.incident.waitingAt(id);
  return {
    body: [h("p", people.length ? chips(tally(people)) : t("sites.cleared")), roll(room, people)],
    actions: room.panel.formButton(t("sites.recount"), "site", id),
  };
}

/** @param {Room} room @param {HospitalRow} ward */
function hospital(room, ward) {
  const here = [...room.incident.patients.values()].filter((p) => p.hospital === ward.id);
  return {
    body: [
      wardFacts(ward, room.incident.clock),
      facts(
        [t("field.offers"), ward.listed.offers?.join(", ")],
        [t("forecast.title"), expectedAt(ward)],
        [t("hospitals.here"), here.length > 0 && roll(room, here)],
      ),
    ],
    actions: room.panel.formButton(t("action.report"), "hospital", ward.id),
  };
}

/** @param {Room} room @param {CrewRow} crew */
function ambulance(room, crew) {
  const { id, listed, position, orders } = crew;
  const { clock, patients } = room.incident;
  const aboard = orders.aboard.flatMap((person) => patients.get(person.id) ?? []);
  const service = [{ type: "ambulance", id, in_service: !orders.in_service }];
  return {
    body: facts(
      [t("field.status"), stateOf(room, crew)],
      [t("crew.order"), missionOf(orders)],
      [t("state.aboard"), aboard.length > 0 && roll(room, aboard)],
      [t("details.fix"), position && t("time.ago", { time: clock.since(position.at) })],
      [t("field.level"), t(`level.${listed.level ?? "bls"}`)],
      [t("field.seats"), figure(listed.seats ?? 1)],
    ),
    actions: [
      isUntold(crew) && room.sendButton(t("attention.told"), [toldEvent(crew)]),
      crewButtons(room, crew),
      room.sendButton(t(orders.in_service ? "details.take_out" : "details.put_back"), service),
      room.panel.formButton(t("action.change"), "ambulance", id),
    ],
  };
}
