import { isLocated } from "./frame.js";

/** @import {Position, Whereabouts} from "./types.js" */

/** @typedef {Position & {at: number}} Timed A position, and the minute at which a crew is there. */
/** @typedef {Position & {arrive: number, depart: number, state: string}} Stop */

/** A fix older than this says less of where a moving crew is than the plan does. */
export const STALE_MINUTES = 5;
const FINISHED = ["assumed", "confirmed"];

/**
 * Says where to show a crew, and what that rests on.
 * @param {{position?: Timed | null} | null | undefined} crew The record's entry.
 * @param {{start?: Timed | null, stops?: readonly Stop[]} | null | undefined} route The plan's,
 *   with each stop's coordinates. Of the finished stops only the last is needed.
 * @param {Position | null | undefined} listedAt
 * @param {number} clock
 * @returns {Whereabouts}
 */
export function whereabouts(crew, route, listedAt, clock) {
  const fix = crew?.position;
  if (fix && clock - fix.at <= STALE_MINUTES) return { at: fix, basis: "fix", since: fix.at };
  const stops = route?.stops ?? [];
  const left = stops.filter(({ state }) => FINISHED.includes(state)).at(-1);
  const next = stops.find(({ state }) => !FINISHED.includes(state));
  const known = [{ ...listedAt, at: 0 }, left && { ...left, at: left.depart }, route?.start, fix];
  const last = known
    .flatMap((each) => each ?? [])
    .reduce((latest, each) => (each.at >= latest.at ? each : latest));
  const at = next?.state === "under_way" ? onTheWay(last, next, clock) : last;
  if (fix && isSame(at, fix)) return { at: fix, basis: "fix", since: fix.at };
  if (!fix && !left && isSame(at, listedAt ?? {})) return { at: listedAt, basis: "base" };
  return { at, basis: "estimate", since: fix?.at };
}

/**
 * Returns the point that is due by now on the straight line to a stop.
 * @param {Timed} from
 * @param {Stop} to
 * @param {number} clock
 * @returns {Position}
 */
function onTheWay(from, to, clock) {
  if (clock >= to.arrive) return to;
  if (clock <= from.at || !isLocated(from) || !isLocated(to)) return from;
  const share = (clock - from.at) / (to.arrive - from.at);
  const gap = (/** @type {"lat" | "lon" | "x" | "y"} */ axis) =>
    (to[axis] ?? 0) - (from[axis] ?? 0);
  if (from.lat == null || from.lon == null) {
    return { x: (from.x ?? 0) + share * gap("x"), y: (from.y ?? 0) + share * gap("y") };
  }
  const east = ((gap("lon") + 540) % 360) - 180;
  return { lat: from.lat + share * gap("lat"), lon: from.lon + share * east };
}

/**
 * @param {Position} one
 * @param {Position} other
 */
function isSame(one, other) {
  if (!isLocated(one) && !isLocated(other)) return one.id === other.id;
  const text = (/** @type {Position} */ { lat, lon, x, y }) => String([lat, lon, x, y]);
  return text(one) === text(other);
}
