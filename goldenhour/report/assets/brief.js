"use strict";

const view = JSON.parse(document.getElementById("view").textContent);
const map = new CityMap();
document.getElementById("place-map").append(map.element);
map.draw(view);
for (const place of view.places) map.mark(place, "place", "★", place.id).setZIndexOffset(1000);
const fleetLines = ["median", "lowest", "highest"].map((name) => view.fleet.map((row) => [row.ambulances, row[name]]));
fill(document.getElementById("fleet"), curve(fleetLines, "ambulances", "survivors: median, and range (dashed)"));
document.body.dataset.drawn = "";
