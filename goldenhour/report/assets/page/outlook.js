// What the plan expects: the headline, the hospitals, and who is left out.

import {
  byColour,
  COLOURS,
  colourTag,
  html,
  number,
  remark,
  section,
  table,
  warning,
} from "./html.js";

/** @import {Report} from "./report.js" */
/** @import {Casualty, Figure, Hospital, Tally} from "./types.js" */

const TALLY_HEADERS = ["All", "In the plan", "Expected survivors", "Expected median care"];
const WORST_FIRST = ["closed", "full", "filling", "open"];

/** @param {Figure[]} all */
export function figureList(all) {
  return html(
    "dl",
    { class: "figures" },
    all.map(({ label, value, remark: text }) =>
      html(
        "div",
        {},
        html("dt", {}, label),
        html("dd", { class: "value" }, number(value)),
        html("dd", {}, text),
      ),
    ),
  );
}

/** @param {Report} report */
export function forecast({ view, live }) {
  const { range } = view;
  const span = `${number(range?.low)} to ${number(range?.high)}`;
  return section(
    live
      ? "Forecast for the whole incident, if crews follow this plan"
      : "Forecast, if crews follow this plan",
    figureList(view.forecasts),
    range && remark(`If times turn out worse or better, ${span} are expected to survive.`),
    view.redsFirst
    && remark("Reds first is on: the plan favours reds, even where that lowers the total."),
    view.warnings.map((text) => warning(text)),
  );
}

/**
 * @param {Report} report
 * @param {Tally} tally
 */
function tallyCells(
  report,
  { casualties, served, expected_survivors: survivors, median_care: care },
) {
  // Some who are served have no survival curve, and a 0 would say that they die.
  return [
    number(casualties),
    number(served),
    number(served && !survivors ? null : survivors),
    report.time(care),
  ];
}

/** @param {Report} report */
export function colours(report) {
  const empty = report.casualties.length ? "No colours are given." : "There are no casualties.";
  return section(
    "Forecast by colour",
    table(
      "By colour",
      ["Colour", ...TALLY_HEADERS],
      Object.entries(report.view.colours),
      ([colour, tally]) => [colourTag(colour), ...tallyCells(report, tally)],
      empty,
    ),
  );
}

/** @param {Report} report */
export function districts(report) {
  const rows = report.view.districts;
  return (
    rows.length > 0
    && section(
      "Forecast by district",
      table("Districts", ["District", ...TALLY_HEADERS, "Of those at risk"], rows, (row) => [
        row.name,
        ...tallyCells(report, row),
        row.share == null ? "–" : `${number(100 * row.share, 0)}%`,
      ]),
      report.view.map.overlay.districts.length > 0
      && remark("The darker a district on the map, the fewer are expected to survive."),
    )
  );
}

/** @param {Report} report */
export function sites(report) {
  return (
    report.view.sites.length > 0
    && section(
      "Sites",
      table("Sites", ["Site", "Position", "Waiting"], report.view.sites, (site) => [
        report.link("site", site.id),
        report.coordinates(site.at),
        byColour(report.waitingAt.get(site.id) ?? []),
      ]),
    )
  );
}

/**
 * @param {Report} report
 * @param {Hospital} site
 */
export function hospitalState(report, { state, fillsAt }) {
  return html(
    "span",
    { class: "state", "data-state": state },
    state === "filling" ? `expected to fill at ${report.time(fillsAt)}` : state,
  );
}

/** @param {Report} report */
export function hospitals(report) {
  const worstFirst = [...report.view.hospitals].sort(
    (a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state),
  );
  const cells = (/** @type {Hospital} */ site) => {
    const arrivals = report.arrivalsAt.get(site.id) ?? [];
    const [come, coming] = [true, false].map((past) =>
      byColour(
        report.people(arrivals.filter((each) => each.past === past).map((each) => each.casualty)),
      ),
    );
    return [
      report.link("hospital", site.id),
      hospitalState(report, site),
      number(site.free),
      number(site.bays),
      come,
      coming,
    ];
  };
  return section(
    "Hospitals",
    table(
      "Hospitals",
      ["Hospital", "State", "Free beds", "Bays", "Have come", "Expected"],
      worstFirst,
      cells,
    ),
    report.live
    && remark(
      "Free beds are the last count, less those who are reported or assumed to have come since.",
    ),
  );
}

/** @param {Report} report */
export function transfers(report) {
  const moves = report.arrivals.filter((arrival) => arrival.movedFrom),
    link = report.link.bind(report);
  return (
    moves.length > 0
    && section(
      "Transfers",
      table("Transfers", ["Casualty", "From", "To", "Ambulance", "There at"], moves, (move) => [
        link("casualty", move.casualty),
        link("hospital", move.movedFrom),
        link("hospital", move.hospital),
        link("ambulance", move.ambulance),
        report.timeAs(move.minute, move.minuteIs),
      ]),
    )
  );
}

/** @param {Report} report */
export function leftOut(report) {
  const rank = (/** @type {Casualty} */ person) =>
    (person.outcome === "late" ? COLOURS.length : 0) + COLOURS.indexOf(person.triage ?? "");
  const dead = report.casualties.filter((person) => person.triage === "black");
  const missed = report.casualties.filter(
    ({ outcome, triage }) => ["unserved", "late"].includes(outcome) && triage !== "black",
  );
  return section(
    "Left out or expected late, and why",
    table(
      "Reasons",
      ["Reason", "Expected late", "Left out"],
      report.view.causes,
      (cause) => [cause.reason, number(cause.late), number(cause.unserved)],
      "The plan leaves nobody out, and expects nobody to be late.",
    ),
    missed.length > 0
    && table(
      "Left out or late",
      ["Casualty", "Colour", "Position", "Outlook", "Why"],
      missed.sort((a, b) => rank(a) - rank(b)),
      (person) => [
        report.link("casualty", person.id),
        colourTag(person.triage),
        report.link("hospital", person.foundIn) ?? report.coordinates(person.at),
        outlookOf(person),
        person.reason,
      ],
    ),
    dead.length > 0 && [
      html("h3", {}, "The dead"),
      table("The dead", ["Casualty"], dead, (person) => [
        [report.link("casualty", person.id), " ", report.link("site", person.site)],
      ]),
    ],
  );
}

/** @param {Casualty} person */
export function outlookOf({ outcome, careIs }) {
  if (outcome === "unserved") return "left out";
  const words = outcome === "served" ? "in the plan" : outcome;
  return ["in time", "late"].includes(outcome) && careIs !== "reported"
    ? `${careIs ?? "expected"} ${words}`
    : words;
}
