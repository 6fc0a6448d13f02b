// A crew's stops as tasks: all that it does at one place. The dispatcher's screen uses them too.

import { counted } from "../common/widgets.js";
import { t } from "../common/words.js";

/** @typedef {Omit<Schema<"OrderedStop">, "order" | "casualties" | "triage">} Task */

export const FINISHED_AS = { pickup: "picked_up", treat: "treated", deliver: "delivered" };

/** @param {Task} task */
export const siteOf = (task) =>
  task.action === "deliver" || task.at_hospital ? null : (task.people[0]?.site ?? null);

/** @param {Task[]} stops */
export function tasksOf(stops) {
  /** @type {Task[]} */
  const tasks = [];
  for (const stop of stops) {
    const last = tasks.at(-1);
    if (last?.action === stop.action && siteOf(stop) && siteOf(stop) === siteOf(last)) {
      last.people = [...last.people, ...stop.people];
      last.arrived ||= stop.arrived;
    } else {
      tasks.push({ ...stop });
    }
  }
  return tasks;
}

export function orderOf(/** @type {Task} */ task) {
  return t(`order.${task.action}${task.arrived ? "_here" : ""}`, {
    whom: counted(task.people),
    place: task.place,
  });
}

/** Returns what is left of the trip that the crew is on, or is to make next. */
export function missionOf(/** @type {CrewOrders} */ orders) {
  const trip = orders.stops.filter((stop) =>
    stop.casualties.some((id) => orders.mission.casualties.includes(id)),
  );
  const parts = tasksOf(trip).map(orderOf);
  if (orders.no_hospital) parts.push(t(`order.${orders.no_hospital}`));
  return parts.join(" ") || t(orders.in_service ? "order.stand_by" : "order.out");
}

/** Someone who was loaded without a connection has no id yet, and goes by site and colour. */
export function referenceTo(/** @type {Person} */ { id, site, triage, tag }) {
  return id ? { casualty: id } : { site, triage, ...(tag && { tag }) };
}

/**
 * Returns the events which say that a task went as it is shown.
 * @param {string} ambulance
 * @param {Task} task
 * @param {string} state
 * @returns {IncidentEvent[]}
 */
export function eventsFor(ambulance, task, state) {
  const common = { type: "mission", ambulance, state };
  const hospital = task.hospital ? { hospital: task.hospital } : {};
  const people = state === "arrived" ? task.people.slice(0, 1) : task.people;
  return people.map((person) => ({ ...common, ...referenceTo(person), ...hospital }));
}

/** Says what a crew reports of a task, as in "Loaded 2 red at Market". */
export function reportOf(/** @type {Task} */ task, /** @type {string} */ state) {
  return t(`did.${state}`, { whom: counted(task.people), place: task.place });
}

/** Returns a handover at no hospital yet, for a crew that has patients and no order. */
export function unplanned(/** @type {CrewOrders} */ { aboard }) {
  const task = { action: "deliver", people: aboard, place: "" };
  return aboard.length > 0 ? /** @type {Task} */ (task) : undefined;
}
