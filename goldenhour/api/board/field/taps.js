// A tap counts on the phone at once, and until the service's orders have taken it in.

/** @import {Click} from "../common/outbox.js" */
/** @import {Task} from "./tasks.js" */

/**
 * @typedef {object} Effect What a tap does to the orders on the phone.
 * @property {Person[]} [arrived] The people of the task that the crew has reached.
 * @property {string[]} [visited] Those at whose scene it has finished.
 * @property {Person[]} [loaded]
 * @property {Person[]} [delivered]
 *
 * @typedef {Click & {note: {effect: Effect, before: CrewOrders}}} Tap
 */

/**
 * @param {Task | undefined} task What the screen showed.
 * @param {string} state
 * @param {Person[]} people Those of whom the crew reports that.
 * @returns {Effect}
 */
export function effectOf(task, state, people) {
  if (state === "arrived") return { arrived: people };
  if (state === "delivered") return { delivered: people };
  const atTheScene = task && task.action !== "deliver" ? task.people : [];
  const visited = (state === "not_found" ? people : atTheScene).map((person) => person.id);
  return { visited, loaded: state === "picked_up" ? people : [] };
}

/** Returns the taps that have not been refused or taken back, here or by the dispatcher. */
export function standingTaps(/** @type {Tap[]} */ taps, /** @type {CrewOrders} */ orders) {
  const takenBack = taps.filter((tap) => tap.state !== "refused").map((tap) => tap.undoes);
  return taps.filter(
    (tap) =>
      !tap.undoes
      && tap.state !== "refused"
      && !takenBack.includes(tap.id)
      && !tap.events.some((event) => orders.undone.includes(event.key)),
  );
}

/** @param {CrewOrders} given @param {Tap[]} taps @returns {CrewOrders} */
export function ordersAfter(given, taps) {
  const isNewTo = (/** @type {CrewOrders} */ orders) => (/** @type {Tap} */ tap) =>
    tap.state !== "refused" && (tap.number ?? Infinity) > orders.heard;
  // Until the service has heard of an undo, the orders from before the undone tap stand in.
  const undone = taps.filter(isNewTo(given)).map((tap) => tap.undoes);
  const base = taps.find((tap) => undone.includes(tap.id))?.note.before ?? given;
  const pending = standingTaps(taps, given).filter(isNewTo(base));
  return { ...pending.reduce(afterTap, base), ended: given.ended };
}

/** @param {CrewOrders} orders @param {Tap} tap @returns {CrewOrders} */
function afterTap(orders, { events: [event], note }) {
  if (event.type === "ambulance") return { ...orders, in_service: event.in_service };
  if (event.type === "acknowledge") {
    const same = JSON.stringify(note.before.mission) === JSON.stringify(orders.mission);
    return { ...orders, acknowledged: orders.acknowledged || same };
  }
  /** @type {Effect} */
  const { arrived = [], visited = [], loaded = [], delivered = [] } = note.effect;
  const keyOf = (/** @type {Person} */ person) => person.id || JSON.stringify(person);
  const gone = [...visited, ...[...loaded, ...delivered].map(keyOf)];
  const stays = (/** @type {Person} */ person) => !gone.includes(keyOf(person));
  const next = orders.stops.find((stop) => stop.action === "deliver");
  const isReached = (/** @type {Schema<"OrderedStop">} */ stop) =>
    (stop.action === "deliver") === Boolean(event.hospital)
    && stop.people.some((person) => arrived.map(keyOf).includes(keyOf(person)));
  const stops = orders.stops.map((stop) => ({
    ...stop,
    arrived: stop.arrived || isReached(stop),
    people: [...stop.people.filter(stays), ...(stop === next ? loaded : [])],
  }));
  const aboard = [...orders.aboard.filter(stays), ...loaded];
  return { ...orders, aboard, stops: stops.filter((stop) => stop.people.length > 0) };
}
