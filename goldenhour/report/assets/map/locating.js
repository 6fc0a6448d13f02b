import { isLocated } from "./frame.js";

/** @import {Kind, Overlay, Position, Scene, Thing} from "./types.js" */

/**
 * Returns all in a scene with their coordinates, which under a matrix may be another place's or a
 *   sketch's.
 * @param {Scene} scene
 * @param {Overlay["sketch"] | undefined} sketch
 * @returns {{kind: Kind | "pin", thing: Thing, position: Position | undefined}[]}
 */
export function withPositions(
  { hospitals = [], sites = [], casualties = [], ambulances = [], pins = [] },
  sketch,
) {
  /** @type {[Kind | "pin", Thing[]][]} */
  const kinds = [
    ["hospital", hospitals],
    ["site", sites],
    ["casualty", casualties],
    ["ambulance", ambulances],
    ["pin", pins],
  ];
  const placeCalled = (/** @type {string} */ id) =>
    [
      ...Object.values(sketch ?? {}).map((places) => places[id]),
      ...[hospitals, sites, casualties].map((things) =>
        sketch ? null : things.find((thing) => thing.id === id)?.at,
      ),
    ].find(isLocated);
  return kinds.flatMap(([kind, things]) =>
    things.map((thing) => {
      const { at, id } = thing,
        sketched = sketch?.[kind]?.[id];
      if (isLocated(at)) return { kind, thing, position: at ?? undefined };
      const named = at?.id != null && at.id !== id ? placeCalled(at.id) : null;
      return { kind, thing, position: named ?? (isLocated(sketched) ? sketched : undefined) };
    }),
  );
}
