import { button } from "../map/element.js";
import { whereabouts } from "../map/whereabouts.js";
import { groupedBy, html, number } from "./html.js";

/** @import {Choice, Kind, Position, Scene} from "../map/types.js" */
/** @import {Content} from "./html.js" */
/** @import {Ambulance, Basis, Casualty, Columns, Named, Stop, View} from "./types.js" */

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

export const nameOf = (/** @type {Named} */ record) => record.name || record.id;

/**
 * The view with its tables joined, and the ways in which the page writes a time, a place or a name.
 */
export class Report {
  /**
   * @param {View} view
   * @param {(choice: Choice) => void} onChoose
   */
  constructor(view, onChoose) {
    this.view = view;
    this.onChoose = onChoose;
    this.live = view.revision > 0;
    this.casualties = rowsOf(view.casualties);
    this.records = {
      casualty: byId(this.casualties),
      site: byId(view.sites),
      hospital: byId(view.hospitals),
      ambulance: byId(view.ambulances),
    };
    this.stops = rowsOf(view.stops);
    this.arrivals = rowsOf(view.arrivals);
    this.stopsOf = groupedBy(this.stops, (stop) => stop.ambulance);
    this.arrivalsAt = groupedBy(this.arrivals, (arrival) => arrival.hospital);
    this.atScene = this.casualties.filter((person) => person.where === "scene");
    this.waitingAt = groupedBy(this.atScene, (person) => person.site);
  }

  /** @param {string[]} ids */
  people(ids) {
    return ids.flatMap((id) => this.records.casualty.get(id) ?? []);
  }

  /** @param {Ambulance} unit */
  whereabouts(unit) {
    const all = this.stopsOf.get(unit.id) ?? [];
    const done = all.filter((stop) => stop.past).length;
    const stops = all
      .slice(Math.max(0, done - 1), done + 1)
      .map((stop) => ({ ...stop, ...this.positionOf(stop) }));
    const route = { start: unit.start, stops };
    return whereabouts({ position: unit.fix }, route, unit.listedAt, this.view.clock);
  }

  /** @param {Ambulance} unit */
  aboard(unit) {
    const past = (this.stopsOf.get(unit.id) ?? []).filter((stop) => stop.past);
    const left = new Set();
    for (const { action, casualties } of past) {
      for (const id of casualties) left[action === "pickup" ? "add" : "delete"](id);
    }
    return this.people([...left]).filter((person) => person.where === "aboard");
  }

  /** @returns {Scene} */
  scene() {
    const { view } = this;
    /** @type {(people: Casualty[]) => Record<string, number>} */
    const counts = (people) =>
      Object.fromEntries(
        [...groupedBy(people, (person) => person.triage ?? "none")].map(([colour, group]) => [
          colour,
          group.length,
        ]),
      );
    return {
      clock: view.clock,
      casualties: this.atScene
        .filter(({ site }) => !this.records.site.has(site ?? ""))
        .map((person) => ({ ...person, unserved: person.outcome === "unserved" })),
      sites: view.sites.map((site) => ({
        ...site,
        waiting: counts(this.waitingAt.get(site.id) ?? []),
      })),
      hospitals: view.hospitals,
      ambulances: view.ambulances.map((unit) => ({
        ...unit,
        ...this.whereabouts(unit),
        out: unit.outSince != null,
        loaded: this.aboard(unit).length > 0,
      })),
    };
  }

  /**
   * A time of day if the incident has a start, and else a minute.
   * @param {number | null} minute
   */
  time(minute) {
    const { start, clockChanges } = this.view;
    if (minute == null) return "–";
    if (!start) return `${number(minute, 0)} min`;
    const shift
      = clockChanges.filter((change) => change.minute <= Math.round(minute)).at(-1)?.shift ?? 0;
    // The start is read as UTC, so that the reader's own zone cannot shift it.
    const began = Date.parse(`${start}Z`),
      moment = began + (Math.round(minute) + shift) * MINUTE_MS;
    const days = Math.floor(moment / DAY_MS) - Math.floor(began / DAY_MS);
    return new Date(moment).toISOString().slice(11, 16) + (days ? ` +${days}d` : "");
  }

  /**
   * A time with what it rests on. Before the first event all are forecasts, as the page says once.
   * @param {number | null} minute
   * @param {Basis | null} basis
   */
  timeAs(minute, basis) {
    if (minute == null || !basis || !this.live) return this.time(minute);
    return html(
      "span",
      { class: `time ${basis}` },
      `${this.time(minute)} `,
      html("small", {}, basis),
    );
  }

  /** @param {Position | null | undefined} at */
  coordinates(at) {
    if (at?.lat != null && at.lon != null) return `${at.lat.toFixed(5)}, ${at.lon.toFixed(5)}`;
    return at?.x != null && at.y != null
      ? `x ${+at.x.toFixed(3)}, y ${+at.y.toFixed(3)}`
      : (at?.id ?? "");
  }

  /**
   * @param {Stop} stop
   * @returns {Content}
   */
  placeOf(stop) {
    const site = this.people(stop.casualties)[0]?.site;
    const name = this.link("hospital", stop.hospital) ?? this.link("site", site);
    return [
      name,
      " ",
      html("span", { class: "position" }, this.coordinates(this.positionOf(stop))),
    ];
  }

  /**
   * @param {Stop} stop
   * @returns {Position} Its coordinates, or under a matrix its place's id.
   */
  positionOf({ hospital, casualties }) {
    const place = this.records.hospital.get(hospital ?? "") ?? this.people(casualties)[0];
    return place?.at ?? { id: place?.id };
  }

  /**
   * @param {Kind} kind
   * @param {string | null | undefined} id
   */
  link(kind, id) {
    const record = this.records[kind].get(id ?? "");
    return record
      ? button(nameOf(record), () => this.onChoose({ kind, id: record.id }), {
          class: "link",
          dir: "auto",
        })
      : id;
  }
}

/**
 * @template Row
 * @param {Columns<Row>} columns
 * @returns {Row[]}
 */
function rowsOf({ length, shared, varying }) {
  const columns = Object.entries(varying);
  return Array.from({ length }, (_, n) => {
    /** @type {Record<string, unknown>} */
    const row = Object.assign({}, shared);
    for (const [field, values] of columns) row[field] = values[n];
    return /** @type {Row} */ (row);
  });
}

/**
 * @template {Named} Record
 * @param {Record[]} records
 */
function byId(records) {
  return new Map(records.map((record) => [record.id, record]));
}
