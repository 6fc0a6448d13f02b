"use strict";
// The map, in kilometres east and north. It needs no tiles, and so no network.

const INK = { red: "#c62828", yellow: "#b07d00", untriaged: "#b07d00", green: "#2e7d32", expectant: "#667", black: "#111" };
const CORNERS = {
  red: [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
  yellow: [[0, -1.2], [1.2, 0], [0, 1.2], [-1.2, 0]],
  expectant: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  black: [[-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1], [0, 0]],
};
CORNERS.untriaged = CORNERS.yellow;
const LINES = {
  streets: { color: "#ccd2d8", weight: 1 },
  borders: { color: "#b8c2cc", weight: 1 },
  slow: { color: "#b07d00", weight: 3, dashArray: "2 6" },
  closed: { color: "#c62828", weight: 3, dashArray: "8 5" },
};
const MOST_LABELS = 40;
const MOST_CLICK_PIXELS = 12;

const latLng = ([x, y]) => [y, x];

// Lines come as x, y, x, y... in whole metres from the point before.
function unpacked(steps) {
  const points = [];
  for (let n = 0, x = 0, y = 0; n < steps.length; n += 2) {
    points.push([(y += steps[n + 1]) / 1000, (x += steps[n]) / 1000]);
  }
  return points;
}

// Thousands of casualties as one layer of Leaflet's canvas, each colour in a shape of its own.
const Crowd = L.Polyline.extend({
  _clipPoints() {},
  _simplifyPoints() {},
  // Leaflet pads the layer's bounds by this, and clips what is drawn outside them.
  _clickTolerance: () => 8,
  _updatePath() {
    const { _ctx: pen, _drawing: drawing } = this._renderer;
    const { corners, size } = this.options;
    if (!drawing) return;
    pen.beginPath();
    for (const { x, y } of this._rings[0] ?? []) {
      pen.moveTo(x + size * (corners?.[0][0] ?? 1), y + size * (corners?.[0][1] ?? 0));
      if (!corners) pen.arc(x, y, size, 0, 2 * Math.PI);
      else for (const [across, down] of [...corners, corners[0]]) pen.lineTo(x + size * across, y + size * down);
    }
    this._renderer._fillStroke(pen, this);
  },
});

class CityMap {
  // `onPick` gets the kind and id of what was clicked. `onPlace` gets a position, while it is set.
  constructor(onPick = () => {}) {
    this.onPick = onPick;
    this.onPlace = null;
    this.people = [];
    this.element = h("div", { id: "map", role: "application", "aria-label": "Map" });
  }

  // Leaflet needs its element to be in the page.
  start(box) {
    // The wheel and one finger scroll the page. Two fingers, or a click first, move the map.
    this.map = L.map(this.element, {
      crs: L.CRS.Simple, preferCanvas: true, minZoom: -8, maxZoom: 14, zoomSnap: 0.25, zoomAnimation: false,
      scrollWheelZoom: false, dragging: !matchMedia("(pointer: coarse)").matches, attributionControl: false,
    });
    this.map.on("focus", () => this.map.scrollWheelZoom.enable()).on("blur mouseout", () => this.map.scrollWheelZoom.disable());
    this.map.on("click", (event) => this.clicked(event)).on("zoomend", () => this.thinLabels());
    // Labels stand to the right of their markers.
    this.map.fitBounds(box.map(latLng), { paddingBottomRight: [this.element.clientWidth / 8, 0] });
    this.layers = L.layerGroup().addTo(this.map);
    this.chosen = L.layerGroup().addTo(this.map);
    new ResizeObserver(() => this.map.invalidateSize()).observe(this.element);
  }

  draw(view) {
    if (!this.map) this.start(view.map.box);
    this.degrees = view.map.degrees;
    this.people = view.casualties.filter((person) => person.at && !person.site && !person.gone);
    this.layers.clearLayers();
    this.drawDistricts(view.districts);
    for (const [name, style] of Object.entries(LINES)) {
      const lines = view.map[name]?.map(unpacked) ?? [];
      if (lines.length) L.polyline(lines, { ...style, interactive: false }).addTo(this.layers);
    }
    this.drawCasualties();
    for (const site of view.sites.filter((each) => each.at)) {
      const label = view.sites.length <= MOST_LABELS && `${nameOf(site)}: ${site.waiting?.length ?? site.count}`;
      this.mark(site, "site", "S", label);
    }
    for (const site of view.hospitals.filter((each) => each.at)) {
      const state = site.state && site.state !== "open" ? ` (${site.state})` : "";
      const label = view.hospitals.length <= MOST_LABELS / 2 && nameOf(site) + state;
      const marker = this.mark(site, "hospital", ["full", "closed"].includes(site.state) ? "✕" : "H", label);
      marker.getElement().classList.toggle("small", view.hospitals.length > MOST_LABELS);
    }
    this.thinLabels();
  }

  // A label that would cover an earlier one is hidden, until the map is zoomed in.
  thinLabels() {
    const labels = [".site i", ".hospital i", ".district span"].flatMap((kind) => [...this.element.querySelectorAll(kind)]);
    const shown = [], boxes = labels.map((label) => label.getBoundingClientRect());
    boxes.forEach((box, n) => {
      const covers = shown.some((b) => b.left < box.right && box.left < b.right && b.top < box.bottom && box.top < b.bottom);
      labels[n].style.visibility = covers ? "hidden" : "";
      if (!covers) shown.push(box);
    });
  }

  // The darker a district, the fewer of those at risk in it are expected to survive.
  drawDistricts(districts) {
    for (const { name, rings, share } of districts.filter((d) => d.rings.length)) {
      const style = { color: "#5b4b8a", weight: 1, fillOpacity: 0.4 * (1 - (share ?? 1)), interactive: false };
      const shape = L.polygon(rings.map((ring) => ring.map(latLng)), style).addTo(this.layers);
      if (districts.length > MOST_LABELS) continue;
      const icon = L.divIcon({ className: "district", html: h("span", {}, name), iconSize: [0, 0] });
      L.marker(shape.getCenter(), { icon, interactive: false, keyboard: false }).addTo(this.layers);
    }
  }

  drawCasualties() {
    const size = this.people.length > 2000 ? 2 : this.people.length > 300 ? 3 : 4.5;
    // Reds are drawn last, so that no crowd hides them.
    for (const [colour, people] of [...groupedBy(this.people, "triage")].sort(([a], [b]) => (a === "red") - (b === "red"))) {
      for (const filled of [true, false]) {
        const points = people.filter((p) => (p.outcome !== "unserved") === filled).map((p) => latLng(p.at));
        const ink = INK[colour] ?? "#1f5fa8";
        const style = { color: ink, weight: 1, fill: filled, fillOpacity: 0.75, fillRule: "nonzero", interactive: false };
        if (points.length) new Crowd(points, { ...style, corners: CORNERS[colour], size }).addTo(this.layers);
      }
    }
  }

  mark(record, kind, letter, label) {
    const state = (record.state ?? "").replace(" ", "-");
    const html = h("span", {}, h("b", { class: state }, letter), label && h("i", {}, label));
    const icon = L.divIcon({ className: `marker ${kind}`, html, iconSize: [18, 18] });
    return L.marker(latLng(record.at), { icon, title: nameOf(record), keyboard: false })
      .on("click", (event) => (this.onPlace ? this.clicked(event) : this.onPick(kind, record.id)))
      .addTo(this.layers);
  }

  clicked({ latlng }) {
    if (this.onPlace) return this.onPlace(this.positionOf(latlng));
    const away = ({ at: [x, y] }) => Math.hypot(x - latlng.lng, y - latlng.lat);
    const nearest = this.people.reduce((best, p) => (!best || away(p) < away(best) ? p : best), null);
    const near = nearest && away(nearest) * this.map.options.crs.scale(this.map.getZoom()) < MOST_CLICK_PIXELS;
    this.onPick(near ? "casualty" : null, nearest?.id);
  }

  positionOf({ lng: x, lat: y }) {
    if (!this.degrees) return { x: +x.toFixed(3), y: +y.toFixed(3) };
    const [[lon, lat], [east, north]] = this.degrees;
    return { lat: +(lat + y * (north - lat)).toFixed(5), lon: +(lon + x * (east - lon)).toFixed(5) };
  }

  // Rings the given points, and draws a route: dashed where it is past, and solid where it is to come.
  highlight(points, unit) {
    this.chosen.clearLayers();
    let here = unit?.at;
    unit?.stops.forEach((stop, n) => {
      const there = stop.place?.at, past = FINISHED.includes(stop.state);
      const line = unit.legs ? unpacked(unit.legs[n]) : here && there ? [here, there].map(latLng) : [];
      const style = past ? { color: "#778", dashArray: "3 6", weight: 2 } : { color: "#0b57d0", weight: 3 };
      L.polyline(line, { ...style, interactive: false }).addTo(this.chosen);
      here = there ?? here;
    });
    for (const point of points.filter(Boolean)) {
      L.circleMarker(latLng(point), { radius: 11, color: "#0b57d0", fill: false, interactive: false }).addTo(this.chosen);
    }
  }
}
