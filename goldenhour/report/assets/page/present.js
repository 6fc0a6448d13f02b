// A live incident as it stands: who is where, the crews, their orders, and the events.

import {
  byColour,
  COLOURS,
  colourTag,
  counted,
  flag,
  groupedBy,
  html,
  number,
  remark,
  section,
  table,
  warning,
} from "./html.js";

/** @import {Content} from "./html.js" */
/** @import {Report} from "./report.js" */
/** @import {Ambulance, Casualty, Mission, Pin} from "./types.js" */

export const WHERES = {
  scene: "At the scene",
  aboard: "Aboard",
  hospital: "In hospital",
  treated: "Treated on scene",
  "not found": "Not found",
};

/** @param {Report} report */
export function whoIsWhere(report) {
  const { casualties, view } = report,
    groups = groupedBy(casualties, (person) => person.triage);
  const wheres = Object.entries(WHERES).filter(
    ([where], n) => n < 3 || casualties.some((person) => person.where === where),
  );
  const count = (/** @type {Casualty[]} */ people) => {
    const assumed = people.filter((person) => person.whereIs === "assumed").length;
    return [
      number(people.length - assumed),
      assumed > 0 && html("small", { class: "assumed" }, ` + ${number(assumed)} assumed`),
    ];
  };
  /** @type {{label: Content, people: Casualty[]}[]} */
  const rows = [...COLOURS, null]
    .filter((colour) => groups.has(colour))
    .map((colour) => ({ label: colourTag(colour), people: groups.get(colour) ?? [] }));
  if (rows.length > 1) rows.push({ label: html("b", {}, "All"), people: casualties });
  const cells = (/** @type {typeof rows[number]} */ { label, people }) => [
    label,
    ...wheres.map(([where]) => count(people.filter((person) => person.where === where))),
  ];
  return section(
    `Who is where at ${report.time(view.clock)}`,
    table(
      "Who is where",
      ["Colour", ...wheres.map(([, title]) => title)],
      rows,
      cells,
      "There are no casualties.",
    ),
    casualties.some((person) => person.whereIs === "assumed")
    && remark(
      "“Assumed” means that the plan has them there by now, and that nobody has reported it.",
    ),
    view.log?.conflicts.map((message) => warning(`Reports conflict: ${message}`)),
    view.abandoned.map((visit) =>
      html(
        "p",
        {},
        `${visit.ambulance}’s visit to ${visit.stop.casualty} came to nothing: ${visit.reason}.`,
      ),
    ),
    view.withdrawn.length > 0 && html("p", {}, `Withdrawn: ${view.withdrawn.join(", ")}`),
  );
}

/** @param {Report} report */
export function crews(report) {
  const { ambulances, log } = report.view;
  const rank = (/** @type {Ambulance} */ unit) =>
    unit.outSince != null ? 0 : unit.overdue ? 1 : 2;
  const cells = (/** @type {Ambulance} */ unit) => {
    const next = report.stopsOf.get(unit.id)?.find((stop) => !stop.past),
      aboard = report.aboard(unit);
    return [
      [report.link("ambulance", unit.id), crewFlags(report, unit)],
      aboard.length
        ? [byColour(aboard), aboard.some((person) => person.whereIs === "assumed") && "(assumed)"]
        : "–",
      next?.order ?? "–",
      crewPosition(report, unit),
    ];
  };
  return section(
    "Crews",
    table(
      "Crews",
      ["Ambulance", "Aboard", "Present order", "Position"],
      [...ambulances].sort((a, b) => rank(a) - rank(b)),
      cells,
    ),
    !log
    && remark(
      "This page was made without the incident’s log, so it has no fixes, no events"
      + " and no word of who is out of service.",
    ),
  );
}

/**
 * @param {Report} report
 * @param {Ambulance} unit
 */
export function crewFlags(report, { outSince, overdue }) {
  return [
    outSince != null && flag(`out of service since ${report.time(outSince)}`),
    overdue != null && flag(`${number(overdue, 0)} min overdue`),
  ];
}

/**
 * @param {Report} report
 * @param {Ambulance} unit
 * @returns {Content}
 */
export function crewPosition(report, unit) {
  const { at, basis, since } = report.whereabouts(unit),
    fixed = since != null && `fix at ${report.time(since)}`;
  const grounds
    = basis === "fix"
      ? fixed
      : basis === "base"
        ? "as listed"
        : `estimated${fixed ? `; last ${fixed}` : ""}`;
  return at
    ? [html("span", { class: "position" }, report.coordinates(at)), " ", html("small", {}, grounds)]
    : "not known";
}

/**
 * A plan's own changes speak only of its last revision, so their absence says nothing.
 * @param {Report} report
 */
export function orders(report) {
  const { log, changed, pins } = report.view,
    link = report.link.bind(report);
  const given = log?.orders ?? [],
    [latest] = given;
  const together = given.filter(({ revision }) => revision === latest?.revision).length;
  const result = (/** @type {Pin} */ { kept, cost, breaks }) => [
    kept ? "kept" : flag("cannot be kept"),
    cost ? `; expected to cost ${number(cost, 2)}` : "",
    breaks.length > 0 && flag(`overrules ${breaks.join(", ")}`),
  ];
  return section(
    "New orders",
    latest
    && html(
      "p",
      {},
      `Orders last changed at ${report.time(latest.minute)}, for ${counted(together, "crew")}.`,
      ` Since the start, those of ${counted(given.length, "crew")} have changed.`,
    ),
    log
    && (latest || !changed.length)
    && table(
      "Last new orders",
      ["Given", "Ambulance", "Order as given"],
      given,
      ({ minute, ambulance, missions }) => [
        report.time(minute),
        link("ambulance", ambulance),
        missions ? mission(report, missions[0]) : "not in the log",
      ],
      "No crew’s orders have changed since the first plan.",
    ),
    changed.length > 0
    && (log
      ? html(
          "p",
          {},
          "Changed since the plan before: ",
          changed.map(({ ambulance }) => [link("ambulance", ambulance), " "]),
        )
      : table(
          "New in this revision",
          ["Ambulance", "New in this revision"],
          changed,
          (change) => [link("ambulance", change.ambulance), mission(report, change.mission)],
        )),
    !log && remark("Only the incident’s log says whose orders changed in earlier revisions."),
    pins.length > 0
    && table("Pins", ["Pinned", "To", "Result"], pins, (pin) => [
      link("casualty", pin.casualty),
      [link("ambulance", pin.ambulance), " ", link("hospital", pin.hospital)],
      result(pin),
    ]),
  );
}

/**
 * @param {Report} report
 * @param {Mission | null | undefined} trip
 * @returns {Content}
 */
function mission(report, trip) {
  if (!trip?.casualties.length) return "stand by";
  const whom = trip.casualties.map((id) => [report.link("casualty", id), " "]);
  return [whom, trip.hospital ? ["to ", report.link("hospital", trip.hospital)] : "on scene"];
}

/** @param {Report} report */
export function events(report) {
  const rows = report.view.log?.events;
  return (
    rows
    && section(
      "Events, the newest first",
      table("Events", ["No.", "Time", "What was reported", "By"], rows, (event) => [
        String(event.number),
        report.time(event.minute),
        event.words,
        event.by,
      ]),
      remark("Ticks of the clock, fixes and events that were taken back are left out."),
    )
  );
}
