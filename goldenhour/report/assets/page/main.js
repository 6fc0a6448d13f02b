import { IncidentMap } from "../map/incident-map.js";
import { mapWords } from "../map/words.js";
import { search, timeline } from "./charts.js";
import { Details } from "./details.js";
import { disclosure, html, nodes, section } from "./html.js";
import { inboundLists, runSheets } from "./lists.js";
import { colours, districts, forecast, hospitals, leftOut, sites, transfers } from "./outlook.js";
import { crews, events, orders, whoIsWhere } from "./present.js";
import { Report } from "./report.js";

/** @import {Choice} from "../map/types.js" */

/** @type {import("./types.js").View} */
const view = JSON.parse(document.getElementById("view")?.textContent ?? "");
const routes = new Map(Object.entries(view.map.routes));
const report = new Report(view, (choice) => {
  choose(choice);
  details.panel.querySelector("h2")?.focus();
});
const details = new Details(report, () => choose(null));
const map = new IncidentMap({
  words: mapWords("en"),
  onSelect: choose,
  source: {
    overlay: async () => view.map.overlay,
    streets: async () => view.map.streets,
    borders: view.map.borders.length ? async () => view.map.borders : undefined,
    route: async (ambulance) => routes.get(ambulance) ?? [],
  },
});

/** @param {Choice | null} choice */
function choose(choice) {
  const person = choice?.kind === "casualty" ? report.records.casualty.get(choice.id) : undefined;
  map.select(choice, { reveal: true, ...(person && { route: person.ambulance }) });
  details.show(choice);
}

const { live } = report;
const onPaper = html("div", { class: "paper" });
document.querySelector("main")?.append(
  ...nodes([
    live ? whoIsWhere(report) : forecast(report),
    html(
      "div",
      { class: "columns" },
      map.element,
      html("div", { class: "side" }, details.element, live ? orders(report) : colours(report)),
    ),
    live && [crews(report), forecast(report)],
    html(
      "div",
      { class: "flow" },
      hospitals(report),
      sites(report),
      transfers(report),
      live && colours(report),
      leftOut(report),
      districts(report),
      view.notes.length > 0
      && section(
        "Notes and assumptions",
        html(
          "ul",
          {},
          view.notes.map((note) => html("li", {}, note)),
        ),
      ),
    ),
    events(report),
    html(
      "div",
      { class: "screen" },
      disclosure("routes", "Routes", () => runSheets(report)),
      disclosure("inbound", "Inbound lists", () => inboundLists(report)),
      disclosure("timeline", "Time line of every ambulance", () => timeline(report)),
      disclosure("proof", "For engineers: the bound, and how the search went", () =>
        search(report),
      ),
    ),
    onPaper,
  ]),
);
map.show(report.scene());
map.ready.then(() => (document.body.dataset.drawn = ""));

addEventListener("beforeprint", () => {
  onPaper.replaceChildren(...nodes([runSheets(report), inboundLists(report)]));
  for (const more of document.querySelectorAll("button.more")) {
    if (more instanceof HTMLElement && !more.closest(".screen")) more.click();
  }
  // A browser lays out the paper without telling the map, so it takes the paper's width now.
  document.body.classList.add("printing");
  map.resize();
});
addEventListener("afterprint", () => {
  onPaper.replaceChildren();
  document.body.classList.remove("printing");
  map.resize();
});
