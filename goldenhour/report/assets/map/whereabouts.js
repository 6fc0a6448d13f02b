/** @import {Position, Whereabouts} from "./types.js" */

/** A fix older than this says less of where a crew is than the plan's estimate does. */
export const STALE_MINUTES = 5;

/**
 * Says where to show a crew, and what that rests on.
 * @param {{position?: (Position & {at: number}) | null} | null | undefined} crew The record's
 *   entry.
 * @param {{start?: Position | null, stops?: readonly unknown[]} | null | undefined} route The
 *   plan's.
 * @param {Position | null | undefined} listedAt
 * @param {number} clock
 * @returns {Whereabouts}
 */
export function whereabouts(crew, route, listedAt, clock) {
  const fix = crew?.position,
    estimate = route?.start;
  const atFix = fix && (clock - fix.at <= STALE_MINUTES || !estimate || isSame(fix, estimate));
  if (atFix) return { at: fix, basis: "fix", since: fix.at };
  const unmoved
    = !estimate || (!fix && !route.stops?.length && listedAt && isSame(listedAt, estimate));
  if (unmoved) return { at: listedAt, basis: "base", since: null };
  return { at: estimate, basis: "estimate", since: fix?.at ?? null };
}

/**
 * @param {Position} one
 * @param {Position} other
 */
function isSame(one, other) {
  const text = (/** @type {Position} */ { lat, lon, x, y, id }) =>
    String((lat ?? x) == null ? id : [lat, lon, x, y]);
  return text(one) === text(other);
}
