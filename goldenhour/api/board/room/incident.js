// The incident as this screen knows it, kept up to date from the rows that have changed.

import { Clock } from "../common/clock.js";
import { Mistake } from "../common/typed.js";
import { patientName } from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { folded } from "../map/folding.js";

/** @import {Kind} from "../map/types.js" */
/** @typedef {Schema<"View">} View */

/**
 * @template {{id: string}} Row
 * @param {Map<string, Row>} rows
 * @param {{rows: Row[], gone: string[]}} changed
 * @param {boolean} whole
 */
function merge(rows, changed, whole) {
  if (whole) rows.clear();
  for (const id of changed.gone) rows.delete(id);
  for (const row of changed.rows) rows.set(row.id, row);
}

export class Incident {
  constructor(/** @type {View} */ view) {
    /** @type {Map<string, PatientRow>} */
    this.patients = new Map();
    /** @type {Map<string, CrewRow>} */
    this.crews = new Map();
    /** @type {Map<string, HospitalRow>} */
    this.hospitals = new Map();
    /** @type {Map<string, Schema<"SiteRow">>} */
    this.sites = new Map();
    /** @type {Map<string, LogRow>} */
    this.log = new Map();
    /** @type {Map<string, {mission: string, events: number}>} When each order was first seen. */
    this.ordered = new Map();
    this.view = view;
    this.clock = new Clock(view);
    this.outlook = /** @type {Schema<"Outlook">} */ (view.outlook);
    this.take(view);
  }

  take(/** @type {View} */ view) {
    merge(this.patients, view.patients, view.whole);
    merge(this.crews, view.crews, view.whole);
    merge(this.hospitals, view.hospitals, view.whole);
    merge(this.sites, view.sites, view.whole);
    merge(this.log, view.log, view.whole);
    for (const { id, orders } of view.crews.rows) {
      const mission = JSON.stringify(orders.mission);
      const events = view.status.events ?? 0;
      if (this.ordered.get(id)?.mission !== mission) this.ordered.set(id, { mission, events });
    }
    this.view = view;
    this.clock = new Clock(view);
    this.outlook = view.outlook ?? this.outlook;
  }

  /** @param {Kind} kind @returns {Map<string, Named & {tag?: string | null}>} */
  all(kind) {
    const { patients, sites, hospitals, crews } = this;
    return { casualty: patients, site: sites, hospital: hospitals, ambulance: crews }[kind];
  }

  /** @param {Kind} kind @param {string | null | undefined} id */
  name(kind, id) {
    const thing = this.all(kind).get(id ?? "");
    return thing ? (kind === "casualty" ? patientName : nameOf)(thing) : (id ?? "");
  }

  /** Returns all that a typed id, tag or name may stand for. An exact id or tag leaves no doubt. */
  meant(/** @type {Kind} */ kind, /** @type {string} */ text) {
    const things = [...this.all(kind).values()];
    const wanted = folded(text.trim());
    const exact = things.filter(({ id, tag }) => id === text.trim() || tag === text.trim());
    if (exact.length > 0 || !wanted) return exact.slice(0, 1);
    return things.filter(({ id, tag, name }) =>
      [id, tag, name].some((word) => word && folded(word) === wanted),
    );
  }

  /** @param {Kind} kind @param {string} text */
  idOf(kind, text) {
    const things = this.meant(kind, text);
    if (things.length === 1) return things[0].id;
    throw new Mistake(t(things.length ? "mistake.ambiguous" : "mistake.unknown", { text }));
  }

  /** @param {string} site */
  waitingAt(site) {
    return [...this.patients.values()].filter((p) => p.site === site && p.state === "scene");
  }

  /** Says where a patient is by the reports. */
  whereIs(/** @type {PatientRow} */ patient) {
    const { state, site, ambulance, hospital, same_as: other } = patient;
    if (other) return t("where.merged", { name: this.name("casualty", other) });
    if (state === "aboard") return t("where.aboard", { crew: this.name("ambulance", ambulance) });
    if (state === "hospital" && hospital) return this.name("hospital", hospital);
    return state === "scene" && site ? this.name("site", site) : t(`state.${state}`);
  }
}
