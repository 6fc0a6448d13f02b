// The time line and the course of the search, as SVG.

import { button } from "../map/element.js";
import { html, number, remark, table } from "./html.js";
import { figureList } from "./outlook.js";
import { nameOf } from "./report.js";

/** @import {Report} from "./report.js" */
/** @import {Ambulance} from "./types.js" */

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * Each ambulance is a row that is itself a button, so a click cannot open another.
 * @param {Report} report
 */
export function timeline(report) {
  const { clock, ambulances } = report.view;
  const end = report.stops.reduce(
    (latest, stop) => Math.max(latest, stop.depart),
    Math.max(1, clock),
  );
  const x = (/** @type {number} */ minute) => ((1000 * minute) / end).toFixed(1);
  const lane = (/** @type {Ambulance} */ unit) => {
    const bars = {
      past: "",
      empty: "",
      loaded: "",
      stops: "",
      now: clock ? `M${x(clock)} 0V14` : "",
    };
    let left = 0,
      aboard = 0;
    for (const stop of report.stopsOf.get(unit.id) ?? []) {
      bars[stop.past ? "past" : aboard ? "loaded" : "empty"] += `M${x(left)} 7H${x(stop.depart)}`;
      bars.stops += `M${x(stop.arrive)} 1V13`;
      aboard += { pickup: 1, treat: 0, deliver: -stop.casualties.length }[stop.action];
      left = stop.depart;
    }
    const row = button(
      html("span", {}, nameOf(unit)),
      () => report.onChoose({ kind: "ambulance", id: unit.id }),
      { class: "lane" },
    );
    const paths = Object.entries(bars).map(([kind, d]) => svg("path", { class: kind, d }));
    row.append(
      svg(
        "svg",
        { viewBox: "0 0 1000 14", preserveAspectRatio: "none", "aria-hidden": "true" },
        ...paths,
      ),
    );
    return row;
  };
  return [
    remark(
      "A thin line is driving empty, a thick one is driving loaded, and a dotted one "
      + "is past. Ticks are stops.",
    ),
    html(
      "div",
      { class: "ticks" },
      [0, 0.25, 0.5, 0.75, 1].map((share) => html("span", {}, report.time(share * end))),
    ),
    ambulances.filter(({ id }) => report.stopsOf.has(id)).map(lane),
  ];
}

/** @param {Report} report */
export function search({ view }) {
  return [
    figureList(view.proof),
    view.history.length > 0 && [
      progress(view.history, view.valueName),
      table(
        "Solvers",
        ["Solver", "Regions won", "Better plans found"],
        view.solvers,
        ({ name, regions, plans }) => [name, number(regions), number(plans)],
      ),
    ],
  ];
}

/**
 * @param {Report["view"]["history"]} history
 * @param {string} valueName
 */
function progress(history, valueName) {
  const values = history.flatMap(({ value, bound }) => [value, bound ?? value]),
    seconds = history.map((step) => step.seconds);
  const [low, high, first, last] = [
    Math.min(...values),
    Math.max(...values),
    Math.min(...seconds),
    Math.max(...seconds),
  ];
  const x = (/** @type {number} */ second) => 60 + (420 * (second - first)) / (last - first || 1);
  const y = (/** @type {number} */ level) => 150 - (130 * (level - low)) / (high - low || 1);
  const line = (/** @type {"value" | "bound"} */ field) =>
    history
      .flatMap(({ seconds: at, [field]: level }) => (level == null ? [] : [x(at), y(level)]))
      .join(" ");
  /** @type {(left: number, top: number, anchor: string, text: string) => SVGElement} */
  const label = (left, top, anchor, text) =>
    svg("text", { x: left, y: top, "text-anchor": anchor }, text);
  return svg(
    "svg",
    {
      class: "curve",
      viewBox: "0 0 500 190",
      role: "img",
      "aria-label": `${valueName} against seconds`,
    },
    svg("path", { class: "axis", d: "M60 15V155H485" }),
    svg("polyline", { class: "main", points: line("value") }),
    svg("polyline", { class: "other", points: line("bound") }),
    label(55, 24, "end", number(high, 0)),
    label(55, 153, "end", number(low, 0)),
    label(60, 10, "start", `${valueName} (dashed: the bound)`),
    label(60, 170, "middle", number(first)),
    label(480, 170, "middle", number(last)),
    label(270, 185, "middle", "seconds"),
  );
}
