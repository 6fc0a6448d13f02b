// What the map is to show of the incident.

import { colourOf } from "../common/widgets.js";
import { whereabouts } from "../map/whereabouts.js";
import { willFill } from "./hospitals.js";

/** @import {Scene} from "../map/types.js" */
/** @import {Incident} from "./incident.js" */

/** @param {Incident} incident @returns {Scene} */
export function sceneOf({ patients, sites, hospitals, crews, clock }) {
  /** @type {Map<string, Record<string, number>>} */
  const waiting = new Map([...sites.keys()].map((id) => [id, {}]));
  const casualties = [];
  const now = clock.now;
  for (const patient of patients.values()) {
    if (patient.state !== "scene") continue;
    const { id, name, at, expected } = patient;
    const triage = colourOf(patient);
    const counts = waiting.get(patient.site ?? "");
    if (counts) counts[triage] = 1 + (counts[triage] ?? 0);
    else casualties.push({ id, name, triage, at, unserved: expected.missed === "unserved" });
  }
  return {
    clock: now,
    casualties,
    sites: [...sites.values()].map((site) => ({ ...site, waiting: waiting.get(site.id) ?? {} })),
    hospitals: [...hospitals.values()].map((ward) => ({
      id: ward.id,
      name: ward.name,
      at: ward.listed,
      state: ward.status === "open" && willFill(ward) ? "filling" : ward.status,
    })),
    ambulances: [...crews.values()].map((crew) => {
      const { id, name, listed, start, left, orders } = crew;
      const done = left ? [{ ...left, arrive: left.at, depart: left.at, state: "confirmed" }] : [];
      const hasPlace = (listed.lat ?? listed.x) != null;
      const base = hasPlace ? listed : hospitals.get(listed.base ?? "")?.listed;
      const where = whereabouts(crew, { start, stops: [...done, ...orders.stops] }, base, now);
      return { id, name, ...where, out: !orders.in_service, loaded: orders.aboard.length > 0 };
    }),
  };
}
