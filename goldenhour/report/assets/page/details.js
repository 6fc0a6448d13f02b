// Finds a casualty, a site, a hospital or an ambulance, and describes the one that is chosen.

import { button, element } from "../map/element.js";
import { folded } from "../map/folding.js";
import { byColour, colourTag, counted, html, nodes, number, remark, table } from "./html.js";
import { arrivalTables, stopTables } from "./lists.js";
import { hospitalState, outlookOf } from "./outlook.js";
import { crewFlags, crewPosition, WHERES } from "./present.js";
import { nameOf } from "./report.js";

/** @import {Choice, Kind} from "../map/types.js" */
/** @import {Content} from "./html.js" */
/** @import {Report} from "./report.js" */
/** @import {Casualty, Named} from "./types.js" */

export class Details {
  /**
   * @param {Report} report
   * @param {() => void} onClose
   */
  constructor(report, onClose) {
    this.report = report;
    this.onClose = onClose;
    this.input = element("input", {
      id: "search",
      type: "search",
      placeholder: "name, id or tag",
      autocomplete: "off",
      dir: "auto",
    });
    this.matches = element("div", { id: "matches" });
    this.panel = element("div", { id: "details", "aria-live": "polite" });
    const label = html("label", {}, "Find a casualty, site, hospital or ambulance", this.input);
    this.element = html("div", { class: "screen" }, label, this.matches, this.panel);
    this.input.addEventListener("input", () => this.find());
    this.input.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.matches.querySelector("button")?.click();
    });
  }

  find() {
    const { report } = this,
      wanted = folded(this.input.value.trim()),
      words = wanted.split(/\s+/);
    /** @type {{kind: Kind, record: Named & Partial<Casualty>, exact: boolean}[]} */
    const found = [];
    for (const kind of /** @type {Kind[]} */ (wanted ? Object.keys(report.records) : [])) {
      for (const record of report.records[kind].values()) {
        const names = [record.id, record.name, "tag" in record && record.tag].map((name) =>
          folded(String(name || "")),
        );
        if (words.every((word) => names.some((name) => name.includes(word))))
          found.push({ kind, record, exact: names.includes(wanted) });
      }
    }
    found.sort(
      (a, b) =>
        Number(b.exact) - Number(a.exact) || nameOf(a.record).length - nameOf(b.record).length,
    );
    const cells = (/** @type {typeof found[number]} */ { kind, record }) => [
      report.link(kind, record.id),
      record.where
        ? [colourTag(record.triage ?? null), ", ", WHERES[record.where].toLowerCase()]
        : kind,
    ];
    const withdrawn = report.view.withdrawn
      .filter((id) => folded(id) === wanted)
      .map((id) => remark(`${id} is withdrawn.`));
    this.panel.replaceChildren();
    this.matches.replaceChildren(
      ...nodes(
        wanted && [
          withdrawn,
          table(
            "Matches",
            ["Match", "What"],
            found,
            cells,
            withdrawn.length ? "" : "Nothing matches.",
          ),
        ],
      ),
    );
  }

  /** @param {Choice | null} choice */
  show(choice) {
    const record = choice && this.report.records[choice.kind].get(choice.id);
    this.input.value = "";
    this.matches.replaceChildren();
    this.panel.replaceChildren(
      ...nodes(
        record && [
          button("Close", this.onClose, { class: "close" }),
          html(
            "h2",
            { tabindex: "-1", dir: "auto" },
            nameOf(record),
            html("small", {}, ` ${choice.kind}${record.name ? ` ${record.id}` : ""}`),
          ),
          described(this.report, choice),
        ],
      ),
    );
  }
}

/**
 * @param {Report} report
 * @param {Choice} choice
 * @returns {Content}
 */
function described(report, { kind, id }) {
  const person = kind === "casualty" && report.records.casualty.get(id);
  const unit = kind === "ambulance" && report.records.ambulance.get(id);
  const site = kind === "hospital" && report.records.hospital.get(id);
  if (person) return casualty(report, person);
  if (unit)
    return [
      html("p", {}, crewPosition(report, unit), crewFlags(report, unit)),
      stopTables(report, report.stopsOf.get(id) ?? [], "Stops"),
    ];
  if (site) {
    const arrivals = report.arrivalsAt.get(id) ?? [],
      beds = site.free == null ? "no limit on beds" : counted(site.free, "free bed");
    return [
      html(
        "p",
        {},
        hospitalState(report, site),
        `; ${beds}; ${counted(arrivals.length, "arrival")} in all`,
      ),
      arrivalTables(report, arrivals, "Arrivals"),
    ];
  }
  const cells = (/** @type {Casualty} */ each) => [
    report.link("casualty", each.id),
    colourTag(each.triage),
    whereIs(each),
    report.link("ambulance", each.ambulance),
    report.link("hospital", each.hospital),
  ];
  return [
    html("p", {}, "Waiting: ", byColour(report.waitingAt.get(id) ?? [])),
    table(
      "From the site",
      ["Casualty", "Colour", "Now", "Ambulance", "Hospital"],
      report.casualties.filter((each) => each.site === id),
      cells,
    ),
  ];
}

const whereIs = (/** @type {Casualty} */ person) =>
  WHERES[person.where] + (person.whereIs === "assumed" ? " (assumed)" : "");

/**
 * @param {Report} report
 * @param {Casualty} person
 * @returns {Content}
 */
function casualty(report, person) {
  const note = (/** @type {string} */ what, text = "assumed") =>
    person.assumed.includes(what) && ` (${text})`;
  const pin = report.view.pins.find((each) => each.casualty === person.id);
  const stops = report.stops.filter((stop) => stop.casualties.includes(person.id));
  /** @type {Record<string, Content>} */
  const facts = {
    Now: whereIs(person),
    Colour: person.triage && [colourTag(person.triage), note("colour")],
    Tag: person.tag,
    Site: report.link("site", person.site),
    Position: report.coordinates(person.at),
    "Came by other means to": report.link("hospital", person.foundIn),
    Outlook: [outlookOf(person), person.reason && `: ${person.reason}`],
    Deadline: person.deadline != null && [report.time(person.deadline), note("deadline")],
    [stops.length ? "Care at" : "Stays at"]: report.link("hospital", person.hospital),
    "Care starts": person.care != null && [
      report.timeAs(person.care, person.careIs),
      note("treatment", "treatment times are assumed"),
    ],
    "Estimated chance": person.chance != null && [
      `${number(100 * person.chance, 0)}%`,
      note("curve", "by an assumed curve"),
    ],
    Pinned: pin && (pin.kept ? "yes" : "yes, but the pin cannot be kept"),
  };
  const given = Object.entries(facts).filter(([, value]) => value);
  return [
    html(
      "dl",
      { class: "facts" },
      given.map(([term, value]) => [html("dt", {}, term), html("dd", {}, value)]),
    ),
    stops.length > 0 && stopTables(report, stops, "Stops", true),
  ];
}
