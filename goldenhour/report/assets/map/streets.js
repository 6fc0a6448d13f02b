// Water, streets and their names, painted on two canvases, since names move with every new scene.

import { element } from "./element.js";
import { around } from "./room.js";

/** @import {Frame} from "./frame.js" */
/** @import {Room} from "./room.js" */
/** @import {StreetMap} from "./types.js" */

const WATER = "#b9d9ee";
/**
 * @type {Record<string, {ink: string, width: number, from: number, namedFrom: number}>} In the
 * order of painting.
 */
const STYLES = {
  coast: { ink: "#7fb2d4", width: 0.7, from: 0, namedFrom: Infinity },
  lake: { ink: WATER, width: 0.5, from: 0, namedFrom: Infinity },
  river: { ink: WATER, width: 2.5, from: 0, namedFrom: 12 },
  path: { ink: "#dedfdc", width: 0.5, from: 14.5, namedFrom: 16.5 },
  minor: { ink: "#d3d6d9", width: 1, from: 11, namedFrom: 14 },
  middle: { ink: "#c3c8ce", width: 1.5, from: 0, namedFrom: 12.5 },
  major: { ink: "#e6c48f", width: 2.2, from: 0, namedFrom: 11 },
};
/** @type {Record<string, number>} The zoom from which each kind of place is named. */
const NAMED_FROM = {
  city: 0,
  town: 9,
  suburb: 11,
  village: 11,
  neighbourhood: 13,
  water: 12,
  station: 14,
  landmark: 16,
};
const SEA_BAND = 14;
const STRAIGHT_ENOUGH = 0.97;
const REPEAT_PIXELS = 320;
const MOST_NAMES = 120;

export class Streets {
  /**
   * @param {L.Map} map
   * @param {Frame} frame
   */
  constructor(map, frame) {
    this.map = map;
    this.frame = frame;
    this.ground = map.createPane("ground").appendChild(element("canvas"));
    this.names = map.createPane("names").appendChild(element("canvas"));
    /**
     * @type {{kind: string, name: string, points: L.Point[], bounds: L.Bounds}[]} In pixels at zoom
     * 0.
     */
    this.lines = [];
    /** @type {StreetMap["places"]} */
    this.places = [];
    /** @type {{kind: string, name: string, points: L.Point[]}[]} In the pixels of the view. */
    this.inView = [];
  }

  /** @param {StreetMap} streetMap */
  load({ layers, places }) {
    this.places = places;
    this.lines = layers.flatMap(({ kind, lines, names }) =>
      lines.map((line, n) => {
        const points = this.frame.latLngs(line).map((latLng) => this.map.project(latLng, 0));
        return { kind, name: names[n] ?? "", points, bounds: L.bounds(points) };
      }),
    );
  }

  paint() {
    const pen = this.cleared(this.ground),
      zoom = this.map.getZoom(),
      scale = 2 ** zoom;
    const corner = this.map.getPixelBounds().getTopLeft();
    const view = L.bounds(corner.divideBy(scale), corner.add(this.map.getSize()).divideBy(scale));
    this.inView = this.lines
      .filter(({ kind, bounds }) => zoom >= (STYLES[kind]?.from ?? 0) && view.intersects(bounds))
      .map(({ kind, name, points }) => ({
        kind,
        name,
        points: points.map(({ x, y }) => L.point(x * scale - corner.x, y * scale - corner.y)),
      }));
    pen.lineJoin = pen.lineCap = "round";
    for (const [kind, { ink, width }] of Object.entries(STYLES)) {
      const lines = this.inView.filter((line) => line.kind === kind).map(({ points }) => points);
      if (kind === "coast") paintSea(pen, lines);
      pen.beginPath();
      for (const points of lines)
        points.forEach(({ x, y }, n) => (n ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      pen.strokeStyle = pen.fillStyle = ink;
      pen.lineWidth = width * Math.min(5, Math.max(0.6, 1.5 ** (zoom - 14)));
      if (kind === "lake") pen.fill("evenodd");
      pen.stroke();
    }
  }

  /** @param {Room} room What the scene's symbols and names have left. */
  name(room) {
    const pen = this.cleared(this.names),
      zoom = this.map.getZoom();
    Object.assign(pen, {
      textAlign: "center",
      textBaseline: "middle",
      lineJoin: "round",
      lineWidth: 3,
      strokeStyle: "#fafaf8",
    });
    const places = this.places.filter(({ kind }) => zoom >= (NAMED_FROM[kind] ?? Infinity));
    const isLandmark = (/** @type {{kind: string}} */ { kind }) => kind === "landmark";
    this.namePlaces(
      pen,
      room,
      places.filter((place) => !isLandmark(place)),
    );
    this.nameStreets(pen, room, zoom);
    this.namePlaces(pen, room, places.filter(isLandmark));
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Room} room
   * @param {StreetMap["places"]} places
   */
  namePlaces(pen, room, places) {
    const view = this.map.getBounds();
    const inView = places.filter((place) => view.contains(this.frame.latLng(place)));
    for (const place of inView.slice(0, 4 * MOST_NAMES)) {
      const small = ["station", "landmark"].includes(place.kind),
        point = this.map.latLngToContainerPoint(this.frame.latLng(place));
      pen.font = `italic ${small ? 10.5 : 13}px system-ui, sans-serif`;
      pen.fillStyle = place.kind === "water" ? "#2b6690" : small ? "#7a5c3e" : "#4d5560";
      const box = around(point, pen.measureText(place.name).width + 16, small ? 26 : 20);
      if (!room.has(box)) continue;
      room.take(box);
      write(pen, place.name, point, 0);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Room} room
   * @param {number} zoom
   */
  nameStreets(pen, room, zoom) {
    pen.font = "11px system-ui, sans-serif";
    /** @type {Map<string, L.Point[]>} */
    const written = new Map();
    const from = (/** @type {{kind: string}} */ { kind }) => STYLES[kind]?.namedFrom ?? Infinity;
    for (const { kind, name, points } of this.inView
      .filter((line) => line.name && zoom >= from(line))
      .sort((a, b) => from(a) - from(b))) {
      if (written.size >= MOST_NAMES) return;
      const width = pen.measureText(name).width;
      for (const [start, end] of straightStretches(points, width)) {
        const middle = start.add(end).divideBy(2),
          angle = Math.atan((end.y - start.y) / (end.x - start.x));
        if (written.get(name)?.some((other) => other.distanceTo(middle) < REPEAT_PIXELS)) continue;
        const steps = Math.ceil(width / 12),
          along = L.point(Math.cos(angle), Math.sin(angle));
        const boxes = Array.from({ length: steps + 1 }, (_, n) =>
          around(middle.add(along.multiplyBy(width * (n / steps - 0.5))), 12),
        );
        if (!boxes.every((box) => room.has(box))) continue;
        for (const box of boxes) room.take(box);
        written.set(name, [...(written.get(name) ?? []), middle]);
        pen.fillStyle = kind === "river" ? "#2b6690" : "#555c66";
        write(pen, name, middle, angle);
      }
    }
  }

  /** @param {HTMLCanvasElement} canvas */
  cleared(canvas) {
    const size = this.map.getSize(),
      density = this.lines.length ? Math.max(1, devicePixelRatio) : 0;
    Object.assign(canvas, { width: size.x * density, height: size.y * density });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setPosition(canvas, this.map.containerPointToLayerPoint([0, 0]));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(density, density);
    return pen;
  }
}

/**
 * An extract has the coast but not the sea. The sea lies to its right, and is shown as a band
 *   there.
 * @param {CanvasRenderingContext2D} pen
 * @param {L.Point[][]} coasts
 */
function paintSea(pen, coasts) {
  pen.beginPath();
  for (const points of coasts) {
    for (const [start, end] of straightStretches(points, 3)) {
      const out = L.point(start.y - end.y, end.x - start.x).multiplyBy(
        SEA_BAND / start.distanceTo(end),
      );
      pen.moveTo(start.x, start.y);
      for (const { x, y } of [end, end.add(out), start.add(out)]) pen.lineTo(x, y);
    }
  }
  pen.fillStyle = WATER;
  pen.fill();
}

/**
 * Yields the ends of stretches that are nearly straight and at least `length` long.
 * @param {L.Point[]} points
 * @param {number} length
 * @returns {Generator<[L.Point, L.Point]>}
 */
function* straightStretches(points, length) {
  let start = points[0],
    last = start,
    walked = 0;
  for (const point of points) {
    if (!start || !last) return;
    const step = last.distanceTo(point);
    walked += step;
    if (start.distanceTo(point) < STRAIGHT_ENOUGH * walked) [start, walked] = [last, step];
    last = point;
    if (walked < length) continue;
    // One long line offers several stretches, since the first may be out of view.
    const parts = Math.min(50, Math.floor(walked / Math.max(length, 60)) || 1),
      part = point.subtract(start).divideBy(parts);
    for (let n = 0; n < parts; n++)
      yield [start.add(part.multiplyBy(n)), start.add(part.multiplyBy(n + 1))];
    [start, walked] = [point, 0];
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {L.Point} centre
 * @param {number} angle
 */
function write(pen, text, centre, angle) {
  pen.save();
  pen.translate(centre.x, centre.y);
  pen.rotate(angle);
  pen.strokeText(text, 0, 0);
  pen.fillText(text, 0, 0);
  pen.restore();
}
