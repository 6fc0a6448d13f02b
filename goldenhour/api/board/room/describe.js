// Events in words, for the log and for receipts.

import { settingsOf } from "../common/reports.js";
import { listed, t } from "../common/words.js";

/** @import {Incident} from "./incident.js" */

const MOST_SPELT_OUT = 3;

/** Says what the events of one click report. */
export function described(/** @type {IncidentEvent[]} */ events, /** @type {Incident} */ incident) {
  const [first] = events;
  const isAlike = (/** @type {IncidentEvent} */ event) =>
    ["type", "state", "ambulance", "hospital"].every((name) => event[name] === first[name]);
  if (first.type === "mission" && events.every(isAlike)) return mission(events, incident);
  const parts = events.slice(0, MOST_SPELT_OUT).map((event) => sentence(event, incident));
  const count = events.length - parts.length;
  return [...new Set(parts), ...(count ? [t("log.and_more", { count })] : [])].join("; ");
}

/** @param {IncidentEvent[]} events @param {Incident} incident */
function mission(events, incident) {
  const [{ state, ambulance, hospital, site, casualty, triage }] = events;
  const people = events.map((event) => {
    const colour = event.triage && t(`count.${event.triage}`, { count: 1 });
    const tag = event.tag && t("patient.tag", { tag: event.tag });
    const name = event.casualty && incident.name("casualty", event.casualty);
    return [name, colour, tag].filter(Boolean).join(", ");
  });
  const values = {
    crew: incident.name("ambulance", ambulance),
    whom: listed(people),
    place: hospital ? incident.name("hospital", hospital) : incident.name("site", site),
  };
  if (state === "not_found" && !casualty && !triage) return t("log.empty", values);
  if (state === "arrived" && values.place) return t("log.arrived_at", values);
  return t(`log.${state}`, values) + (values.place ? ` (${values.place})` : "");
}

/** @param {IncidentEvent} event @param {Incident} incident @returns {string} */
function sentence(event, incident) {
  const { type, id, casualty, ambulance, casualties, ...others } = event;
  const crew = incident.name("ambulance", ambulance);
  for (const field of ["hospital", "at_hospital", "base"]) {
    if (others[field]) others[field] = incident.name("hospital", others[field]);
  }
  switch (type) {
    case "mission":
      return mission([event], incident);
    case "acknowledge":
      return t(casualties?.length ? "log.acknowledge" : "log.stand_by", { crew });
    case "undo": {
      const target = incident.log.get(String(event.number));
      const what = target && sentence(/** @type {IncidentEvent} */ (target.event), incident);
      return t("outbox.taken_back", { what: what ?? "" });
    }
    case "clock":
      return t("log.clock", { time: incident.clock.time(event.at) });
    case "pin": {
      const name = incident.name("casualty", casualty);
      if (!ambulance && !others.hospital) return t("log.unpin", { name });
      return `${t("form.pin")} ${name}: ${settingsOf({ ambulance: crew || undefined, ...others })}`;
    }
    case "casualty":
    case "site":
    case "hospital":
    case "ambulance":
      return `${incident.name(type, id)}: ${settingsOf(others)}`;
    default:
      return `${t(`form.${type}`)} ${id ?? ""}: ${settingsOf(others)}`;
  }
}
