"use strict";

const view = JSON.parse(document.getElementById("view").textContent);
const marks = view.fleet.filter(({ ambulances }) => ambulances <= view.today || ambulances >= 2 * view.today).map(({ ambulances, median }) =>
  [[ambulances, median], `${number(median, 0)} with ${ambulances === view.today ? "today's " : ""}${number(ambulances)}`]);
const fleetLines = ["median", "lowest", "highest"].map((name) => view.fleet.map((row) => [row.ambulances, row[name]]));
fill(document.getElementById("fleet"), curve(fleetLines, "ambulances", "survivors: median, and range (dashed)", marks));
const map = new CityMap();
document.getElementById("place-map").append(map.element);
map.draw(view);
for (const place of view.places) map.mark(place, "place", "★", place.id).setZIndexOffset(1000);
map.thinLabels();
document.body.dataset.drawn = "";
