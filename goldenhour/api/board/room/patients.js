// Where people wait, and the list of everyone.

import { h } from "../common/dom.js";
import {
  card,
  chip,
  chips,
  countedCard,
  flag,
  forecast,
  particulars,
  remark,
  table,
  tally,
  urgencyOf,
} from "../common/widgets.js";
import { t } from "../common/words.js";
import { isWaiting } from "./present.js";

/** @import {Incident} from "./incident.js" */
/** @import {Room} from "./room.js" */

const STATES = ["scene", "aboard", "hospital", "treated", "not_found"];
const FIRST = 20;
const FIRST_SITES = 6;

/** Says what the plan holds for a patient, if anything is still to come. */
export function prospectOf(/** @type {Incident} */ incident, /** @type {PatientRow} */ patient) {
  const { ambulance, hospital, care, assumed, missed, reason } = patient.expected;
  if (!["scene", "aboard", "hospital"].includes(patient.state)) return null;
  const why = reason && t(`reason.${reason}`);
  if (missed === "unserved") return [flag(t("expected.unserved")), " ", h("span.remark", why)];
  const stays = patient.state === "hospital" && hospital === patient.hospital;
  if (care == null || (stays && care <= incident.clock.now)) return null;
  const values = {
    crew: incident.name("ambulance", ambulance),
    hospital: incident.name("hospital", hospital),
    time: incident.clock.time(care),
  };
  const key = stays ? "expected.care" : hospital ? "expected.trip" : "expected.treated";
  return [
    forecast([t(key, values), assumed && ` (${t(`assumed.${assumed}`)})`]),
    missed && [flag(t("expected.late")), " ", h("span.remark", why)],
  ];
}

export function placesCard(/** @type {Room} */ room) {
  const { sites, patients } = room.incident;
  /** @type {Map<string, PatientRow[]>} */
  const waiting = new Map([...sites.keys()].map((id) => [id, []]));
  for (const patient of patients.values()) {
    if (patient.site && isWaiting(patient)) waiting.get(patient.site)?.push(patient);
  }
  const reds = (/** @type {PatientRow[]} */ people) => people.filter((p) => !urgencyOf(p)).length;
  const ranked = [...waiting].sort(
    ([, one], [, other]) => reds(other) - reds(one) || other.length - one.length,
  );
  const { shown, more } = room.some("sites", ranked, FIRST_SITES);
  return (
    sites.size > 0
    && card(
      t("sites.title"),
      h(
        "ul.lines",
        shown.map(([id, people]) =>
          h(
            "li",
            { "data-key": id },
            h(
              "div",
              room.link("site", id),
              " ",
              chips(tally(people)),
              people.length === 0 && h("span.remark", t("sites.cleared")),
            ),
            room.panel.formButton(t("sites.recount"), "site", id),
          ),
        ),
      ),
      more,
    )
  );
}

export function patientsCard(/** @type {Room} */ room) {
  const { incident } = room;
  const title = t("patients.title");
  const ranked = [...incident.patients.values()]
    .filter((patient) => patient.state !== "withdrawn")
    .map((patient) => ({ patient, rank: 10 * STATES.indexOf(patient.state) + urgencyOf(patient) }));
  ranked.sort((one, other) => one.rank - other.rank || one.patient.since - other.patient.since);
  const { shown, more } = room.some("patients", ranked, FIRST);
  const headings = [t("field.casualty"), t("patients.where"), t("forecast.title")];
  const rows = shown.map(({ patient }) => ({
    key: patient.id,
    cells: [
      [chip(patient), " ", room.link("casualty", patient.id), particulars(patient)],
      [
        h("bdi", incident.whereIs(patient)),
        patient.transfer && flag(t(`transfer.${patient.transfer}`)),
      ],
      prospectOf(incident, patient),
    ],
  }));
  return countedCard(
    title,
    ranked.length,
    ranked.length > 0 ? table(title, headings, rows) : remark(t("patients.none")),
    more,
  );
}
