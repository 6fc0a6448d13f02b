// The page's data, as report/page_view.py writes it. Times are minutes.

/** @import {Leg, Line, Overlay, Position, StreetMap} from "../map/types.js" */

/** @typedef {"reported" | "assumed" | "expected"} Basis */
/** @typedef {{id: string, name: string | null}} Named */
/** @typedef {{label: string, value: number | null, remark: string}} Figure */
/** @typedef {{casualties: string[], hospital?: string | null}} Mission */
/** @typedef {Named & {at: Position | null}} Site */

/**
 * @typedef {object} Tally
 * @property {number} casualties
 * @property {number} served
 * @property {number} expected_survivors
 * @property {number | null} median_care
 */

/**
 * @typedef {object} Casualty
 * @property {string} id
 * @property {string | null} name
 * @property {string | null} tag
 * @property {string | null} triage
 * @property {string | null} site
 * @property {Position | null} at
 * @property {string | null} foundIn The hospital to which they came by other means.
 * @property {"scene" | "aboard" | "hospital" | "treated" | "not found"} where
 * @property {Basis} whereIs
 * @property {string} outcome
 * @property {string} reason
 * @property {string[]} assumed
 * @property {number | null} deadline
 * @property {string | null} ambulance
 * @property {string | null} hospital
 * @property {number | null} chance
 * @property {number | null} care
 * @property {Basis | null} careIs
 */

/**
 * @typedef {object} Hospital
 * @property {string} id
 * @property {string | null} name
 * @property {Position | null} at
 * @property {string} state
 * @property {number | null} bays
 * @property {number | null} free
 * @property {number | null} fillsAt
 */

/**
 * @typedef {object} Ambulance
 * @property {string} id
 * @property {string | null} name
 * @property {Position | null} listedAt
 * @property {(Position & {at: number}) | null} fix
 * @property {(Position & {at: number}) | null} start
 * @property {number | null} outSince
 * @property {number | null} overdue
 */

/**
 * @typedef {object} Stop
 * @property {string} ambulance
 * @property {"pickup" | "treat" | "deliver"} action
 * @property {string} order
 * @property {string[]} casualties
 * @property {string | null} hospital Where it is, unless that is the casualty's own place.
 * @property {string} state
 * @property {boolean} past
 * @property {number} arrive
 * @property {Basis} arriveIs
 * @property {number} depart
 * @property {Basis} departIs
 * @property {boolean} overCapacity
 */

/**
 * @typedef {object} Arrival
 * @property {string} hospital
 * @property {string} casualty
 * @property {boolean} stays Whether the plan has them cared for here.
 * @property {string | null} ambulance
 * @property {string | null} movedFrom
 * @property {boolean} past
 * @property {string | null} loaded
 * @property {number | null} minute Of the handover if it is past, and else of the arrival.
 * @property {Basis | null} minuteIs
 * @property {string} remark
 */

/**
 * @typedef {object} Log
 * @property {{ambulance: string, revision: number, minute: number, missions: Mission[] | null}[]}
 *   orders
 * @property {{number: number, minute: number, by: string | null, words: string}[]} events
 * @property {string[]} conflicts
 */

/**
 * @typedef {object} Pin
 * @property {string} casualty
 * @property {string | null} ambulance
 * @property {string | null} hospital
 * @property {boolean} kept
 * @property {number | null} cost
 * @property {string[]} breaks
 */

/**
 * @template Row
 * @typedef {{length: number, shared: Partial<Row>, varying: Record<string, unknown[]>}} Columns
 */

/**
 * @typedef {object} View
 * @property {number} clock
 * @property {number} revision
 * @property {string | null} start With no zone.
 * @property {{minute: number, shift: number}[]} clockChanges
 * @property {string} valueName
 * @property {Figure[]} forecasts
 * @property {Figure[]} proof
 * @property {{low: number, high: number} | null} range
 * @property {boolean} redsFirst
 * @property {string[]} warnings
 * @property {string[]} notes
 * @property {string[]} withdrawn
 * @property {Pin[]} pins
 * @property {{ambulance: string, stop: {casualty: string}, reason: string}[]} abandoned
 * @property {{seconds: number, value: number, bound: number | null}[]} history
 * @property {{name: string, regions: number, plans: number}[]} solvers
 * @property {{reason: string, late: number, unserved: number}[]} causes
 * @property {Record<string, Tally>} colours
 * @property {(Tally & {name: string, share: number | null})[]} districts
 * @property {{overlay: Overlay, streets: StreetMap | null, borders: Line[], routes: Record<string,
 *   Leg[]>}} map
 * @property {Columns<Casualty>} casualties
 * @property {Columns<Stop>} stops
 * @property {Columns<Arrival>} arrivals
 * @property {Site[]} sites
 * @property {Hospital[]} hospitals
 * @property {Ambulance[]} ambulances
 * @property {{ambulance: string, mission: Mission | null}[]} changed
 * @property {Log | null} log
 */

export {};
