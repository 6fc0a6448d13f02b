// Run sheets and inbound lists, each with what is past apart from what is planned.

import { colourTag, flag, html, remark, table } from "./html.js";
import { nameOf } from "./report.js";

/** @import {Content} from "./html.js" */
/** @import {Report} from "./report.js" */
/** @import {Arrival, Stop} from "./types.js" */

/**
 * @param {Report} report
 * @param {Stop[]} stops
 * @param {string} title Tells its tables from the others on the page.
 * @param {boolean} withCrews
 * @returns {Content}
 */
export function stopTables(report, stops, title, withCrews = false) {
  const cells = (/** @type {Stop} */ stop) => [
    [
      withCrews && [report.link("ambulance", stop.ambulance), ": "],
      stop.order,
      stop.state === "under_way" && flag("under way"),
      stop.overCapacity && flag("over capacity"),
    ],
    report
      .people(stop.casualties)
      .map((person) =>
        html(
          "div",
          {},
          report.link("casualty", person.id),
          " ",
          person.triage && colourTag(person.triage),
        ),
      ),
    report.placeOf(stop),
    report.timeAs(stop.arrive, stop.arriveIs),
    report.timeAs(stop.depart, stop.departIs),
  ];
  const headers = ["Order", "Casualty", "Place", "Arrive", "Leave"];
  if (!stops.length) return remark("No stops.");
  return parted(stops, ["Past", "Planned"], (heading, some) =>
    table(`${title}: ${heading}`, headers, some, cells),
  );
}

/**
 * @param {Report} report
 * @param {Arrival[]} arrivals
 * @param {string} title
 * @returns {Content}
 */
export function arrivalTables(report, arrivals, title) {
  const cells = (/** @type {Arrival} */ arrival) => {
    const person = report.records.casualty.get(arrival.casualty);
    const loaded
      = report.live
        && !arrival.past
        && (arrival.loaded === "not yet" ? "not yet loaded" : `loaded (${arrival.loaded})`);
    return [
      [report.link("casualty", arrival.casualty), person?.tag && `, tag ${person.tag}`],
      colourTag(person?.triage ?? null),
      report.link("ambulance", arrival.ambulance),
      report.timeAs(arrival.minute, arrival.minuteIs),
      arrival.stays && person ? report.timeAs(person.care, person.careIs) : "–",
      [loaded, arrival.remark].filter(Boolean).join("; "),
    ];
  };
  if (!arrivals.length) return remark("Nobody has come, and nobody is expected.");
  return parted(arrivals, ["Have come", "Expected"], (heading, some) => {
    const headers = [
      "Casualty",
      "Colour",
      "Ambulance",
      some[0]?.past ? "Handed over" : "Arrives",
      "Care starts",
      "Remark",
    ];
    return table(`${title}: ${heading}`, headers, some, cells);
  });
}

/**
 * @template {{past: boolean}} Row
 * @param {Row[]} rows
 * @param {[past: string, future: string]} headings
 * @param {(heading: string, rows: Row[]) => Content} tabulate
 */
function parted(rows, headings, tabulate) {
  return headings.map((heading, n) => {
    const some = rows.filter((row) => row.past === (n === 0));
    return (
      some.length > 0
      && html(
        "div",
        { class: n ? "future" : "past" },
        html("h3", {}, heading),
        tabulate(heading, some),
      )
    );
  });
}

/** @param {Report} report */
export function runSheets(report) {
  const sheets = report.view.ambulances
    .filter(({ id }) => report.stopsOf.has(id))
    .map((unit) =>
      html(
        "article",
        {},
        html(
          "h2",
          { dir: "auto" },
          `Route of ${nameOf(unit)}`,
          unit.outSince != null && flag("out of service"),
        ),
        stopTables(report, report.stopsOf.get(unit.id) ?? [], `Route of ${nameOf(unit)}`),
      ),
    );
  return sheets.length ? sheets : remark("No ambulance has a stop.");
}

/** @param {Report} report */
export function inboundLists(report) {
  const lists = report.view.hospitals
    .filter(({ id }) => report.arrivalsAt.has(id))
    .map((site) =>
      html(
        "article",
        {},
        html("h2", { dir: "auto" }, `Inbound list of ${nameOf(site)}`),
        arrivalTables(
          report,
          report.arrivalsAt.get(site.id) ?? [],
          `Inbound list of ${nameOf(site)}`,
        ),
      ),
    );
  return lists.length ? lists : remark("No hospital has or expects a patient.");
}
