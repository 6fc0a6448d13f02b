"use strict";

const view = JSON.parse(document.getElementById("view").textContent);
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
// A name that would run off the map moves in.
const keepNamesIn = () => {
  const edge = map.element.getBoundingClientRect();
  for (const name of map.element.querySelectorAll(".marker i, .district span")) {
    name.style.translate = "";
    name.classList.remove("before");
    name.classList.toggle("before", name.matches("i") && name.getBoundingClientRect().right > edge.right - 3);
    const { left, right, top, bottom } = name.getBoundingClientRect();
    const inwards = (low, high) => `${Math.max(0, low + 3) - Math.max(0, high + 3)}px`;
    name.style.translate = `${inwards(edge.left - left, right - edge.right)} ${inwards(edge.top - top, bottom - edge.bottom)}`;
  }
  map.thinLabels();
};
keepNamesIn();
map.map.on("zoomend resize", keepNamesIn);
// Where the words alone fill more than a sheet, they are printed smaller.
const sheet = document.querySelector("main");
sheet.style.setProperty("--fit", Math.max(0.6, parseFloat(getComputedStyle(sheet).minHeight) / sheet.offsetHeight));
document.body.dataset.drawn = "";
