// The plain data that the map takes.

/**
 * @typedef {object} Position Degrees, kilometres, or under a matrix the `id` of another place.
 * @property {number | null} [lat]
 * @property {number | null} [lon]
 * @property {number | null} [x]
 * @property {number | null} [y]
 * @property {string | null} [id]
 */
/** @typedef {{lat: number, lon: number} | {x: number, y: number}} Coordinates */
/** @typedef {"casualty" | "site" | "hospital" | "ambulance"} Kind */
/** @typedef {{kind: Kind, id: string}} Choice */
/** @typedef {(key: string, values?: Record<string, string | number>) => string} Words */

/** @typedef {{id: string, name?: string | null, at?: Position | null}} Thing */
/** @typedef {Thing & {triage?: string | null, unserved?: boolean}} Casualty */
/** @typedef {Thing & {waiting: Record<string, number>}} Site */
/** @typedef {Thing & {state?: string}} Hospital `state` is open, filling, full or closed. */
/** @typedef {Thing & {text?: string}} Pin */

/**
 * @typedef {object} Whereabouts
 * @property {Position | null} [at]
 * @property {"fix" | "estimate" | "base"} [basis] A fix is a fact. A base is where the crew was
 *   listed.
 * @property {number | null} [since] The minute of the last fix, whatever the basis.
 */
/** @typedef {Thing & Whereabouts & {out?: boolean, loaded?: boolean}} Ambulance */

/**
 * @typedef {object} Scene
 * @property {number} [clock]
 * @property {Casualty[]} [casualties]
 * @property {Site[]} [sites]
 * @property {Hospital[]} [hospitals]
 * @property {Ambulance[]} [ambulances]
 * @property {Pin[]} [pins]
 */

/**
 * @typedef {number[]} Line x, y, x, y... or longitude first, in 100,000ths from the point before.
 */
/** @typedef {[west: number, south: number, east: number, north: number]} Box */

/**
 * @typedef {object} StreetMap
 * @property {boolean} whole Whether nothing is left out, so that no other view needs asking for.
 * @property {string} credit
 * @property {{kind: string, lines: Line[], names: string[]}[]} layers
 * @property {{name: string, kind: string, lat: number, lon: number}[]} places The greatest come
 *   first.
 */

/**
 * @typedef {object} Overlay What an incident adds to the streets.
 * @property {Line[]} slow
 * @property {Line[]} closed
 * @property {{name: string, rings: Line[], share: number | null}[]} districts
 * @property {Record<string, Record<string, Position>> | null} sketch By kind and id, where there
 *   are no coordinates.
 */

/** @typedef {{line: Line, when: "past" | "next" | "later"}} Leg */
/** @typedef {{name: string, kind: string, within: string, lat: number, lon: number}} Place */
/**
 * @typedef {{searchable: boolean, box: Box | null, tiles: {minZoom: number, maxZoom: number,
 * credit: string} | null}} About
 */

/**
 * @typedef {object} Source Where the map gets all that is not the scene. It does without what is
 *   missing.
 * @property {() => Promise<About>} [about]
 * @property {(box: Box) => Promise<StreetMap | null>} [streets]
 * @property {() => Promise<Overlay>} [overlay]
 * @property {() => Promise<Line[]>} [borders]
 * @property {(ambulance: string) => Promise<Leg[]>} [route]
 * @property {(text: string, near?: Position) => Promise<Place[]>} [places]
 * @property {(zoom: number, column: number, row: number) => Promise<Blob | null>} [tile]
 */

export {};
