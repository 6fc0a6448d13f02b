"use strict";

const view = JSON.parse(document.getElementById("view").textContent);
const marks = view.fleet.filter(({ ambulances }) => ambulances <= view.today || ambulances >= 2 * view.today).map(({ ambulances, median }) =>
  [[ambulances, median], `${number(median, 0)} with ${ambulances === view.today ? "today's " : ""}${number(ambulances)}`]);
const fleetLines = ["median", "lowest", "highest"].map((name) => view.fleet.map((row) => [row.ambulances, row[name]]));
fill(document.getElementById("fleet"), curve(fleetLines, "ambulances", "survivors: median, and range (dashed)", marks));
const map = new CityMap();
document.getElementById("place-map").append(map.element);
// Paper cannot be zoomed, so in a large city a few outlying casualties are left off the map.
if (view.casualties.length > 1000 && !view.map.sketched) {
  const ends = (axis) => {
    const sorted = view.casualties.filter(({ at }) => at).map(({ at }) => at[axis]).sort((a, b) => a - b);
    const outlying = Math.floor(sorted.length / 200);
    return [sorted[outlying], sorted.at(-1 - outlying)];
  };
  const [[west, east], [south, north]] = [ends(0), ends(1)];
  view.map.box = [[west - 1, south - 1], [east + 1, north + 1], ...view.places.map(({ at }) => at)];
}
map.draw(view);
view.places.forEach((place, n) => map.mark(place, "place", String(n + 1)).setZIndexOffset(1000));
document.body.dataset.drawn = "";
