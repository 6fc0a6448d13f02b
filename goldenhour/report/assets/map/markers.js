// The scene's symbols and their names. Only those in view exist, so their number has a limit.

import { clustered } from "./clusters.js";
import { element } from "./element.js";
import { around, Room } from "./room.js";
import { ambulanceSymbol, hospitalSymbol, peopleSymbol, pinSymbol } from "./symbols.js";

/** @import {Choice, Kind, Thing, Words} from "./types.js" */
/** @import {MapSymbol} from "./symbols.js" */
/** @import {Rectangle} from "./room.js" */

/** @typedef {{kind: Kind | "pin", thing: Thing, latLng: L.LatLng}} Located */
/**
 * @typedef {{symbol: MapSymbol, members: Located[], point: L.Point, chosen: boolean, label?:
 * Rectangle}} Marker
 */

const FONT = "600 12px system-ui, sans-serif";
const LINE_HEIGHT = 15;
const WIDEST_LABEL = 190;
const REDS_HEIGHT = 6;
const MARGIN = 40;
/** With more than this many in view, a kind is gathered more widely and drawn more quietly. */
const CROWD = 40;

/** In the order in which they get room for their names. Radii are in pixels. */
const GROUPS = [
  { kinds: ["pin"], radius: 12, crowded: 12, symbolOf: pinSymbol },
  { kinds: ["hospital"], radius: 16, crowded: 22, symbolOf: hospitalSymbol },
  { kinds: ["ambulance"], radius: 22, crowded: 44, symbolOf: ambulanceSymbol },
  { kinds: ["casualty", "site"], radius: 26, crowded: 62, symbolOf: peopleSymbol },
];

export class Markers {
  /**
   * @param {L.Map} map
   * @param {Words} words
   */
  constructor(map, words) {
    this.map = map;
    this.words = words;
    this.pane = map.createPane("symbols");
    this.ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
    this.ruler.font = FONT;
    /** @type {Marker[]} */
    this.shown = [];
    /**
     * @type {Map<string, HTMLElement>} By all that decides their looks, so that a repeat changes
     * nothing.
     */
    this.elements = new Map();
  }

  /**
   * Draws what is in view, and returns the room that is left.
   * @param {Located[]} things
   * @param {number} clock
   * @param {Choice | null} choice
   */
  draw(things, clock, choice) {
    const room = new Room(this.map.getSize());
    this.shown = GROUPS.flatMap((group) => this.gather(things, group, clock, choice));
    for (const marker of this.shown) if (!marker.symbol.lift) room.take(footprint(marker));
    for (const marker of this.shown) if (marker.symbol.lift) lift(marker, room);
    const chosenFirst = [...this.shown].sort((a, b) => Number(b.chosen) - Number(a.chosen));
    for (const marker of chosenFirst) this.placeLabel(marker, room);
    this.nameSomeHospitals(room);
    const elements = new Map();
    for (const marker of this.shown) {
      const corner = this.map.containerPointToLayerPoint(marker.point).round();
      const { label, point } = marker;
      const offset = label && L.point(label.left, label.top).subtract(point).round();
      const key = JSON.stringify([marker.symbol, marker.chosen, corner, offset]);
      elements.set(
        key,
        elements.get(key)
        ?? this.elements.get(key)
        ?? this.pane.appendChild(rendered(marker, corner, offset)),
      );
    }
    for (const [key, old] of this.elements) if (!elements.has(key)) old.remove();
    this.elements = elements;
    return room;
  }

  /**
   * @param {L.Point} point
   * @returns {{marker: Marker, gap: number} | undefined} The gap is to the symbol's edge or its
   *   name.
   */
  nearest(point) {
    const gapTo = (/** @type {Marker} */ { point: centre, symbol, label }) => {
      const onLabel
        = label
          && L.bounds(
            [label.left, label.top],
            [label.left + label.width, label.top + label.height],
          ).contains(point);
      return Math.min(centre.distanceTo(point) - symbol.size / 2, onLabel ? 0 : Infinity);
    };
    return this.shown
      .map((marker) => ({ marker, gap: gapTo(marker) }))
      .sort((a, b) => a.gap - b.gap)[0];
  }

  /**
   * @param {Located[]} things
   * @param {typeof GROUPS[number]} group
   * @param {number} clock
   * @param {Choice | null} choice
   * @returns {Marker[]}
   */
  gather(things, { kinds, radius, crowded, symbolOf }, clock, choice) {
    const { map } = this,
      corner = map.getPixelBounds().getTopLeft();
    const view = L.bounds(
      corner.subtract([MARGIN, MARGIN]),
      corner.add(map.getSize()).add([MARGIN, MARGIN]),
    );
    const points = things
      .filter(({ kind }) => kinds.includes(kind))
      .map((located) => ({ located, ...map.project(located.latLng) }));
    const isInView = (/** @type {{x: number, y: number}} */ { x, y }) => view.contains([x, y]);
    const isChosen = (/** @type {{located: Located}} */ { located }) =>
      located.kind === choice?.kind && located.thing.id === choice.id;
    const isCrowd = points.filter(isInView).length > CROWD;
    // All are clustered, in view or not, so that panning changes no count. The chosen one stands
    // alone.
    const clusters = [points.filter((point) => !isChosen(point)), points.filter(isChosen)].flatMap(
      (some) => clustered(some, isCrowd ? crowded : radius),
    );
    return clusters.filter(isInView).map(({ x, y, members }) => {
      const symbol = symbolOf(
        /** @type {any[]} */ (members.map(({ located }) => located.thing)),
        this.words,
        clock,
      );
      const chosen = members.some(isChosen),
        quiet = isCrowd && !chosen;
      return {
        symbol: quiet ? quieter(symbol) : symbol,
        members: members.map(({ located }) => located),
        point: L.point(x, y).subtract(corner),
        chosen,
      };
    });
  }

  /**
   * @param {Marker} marker
   * @param {Room} room
   */
  placeLabel(marker, room) {
    const {
      point: { x, y },
      symbol,
    } = marker;
    if (!symbol.label) return;
    const widthOf = (text = "") => Math.ceil(this.ruler.measureText(text).width) + 6;
    const width = Math.max(Math.min(WIDEST_LABEL, widthOf(symbol.label)), widthOf(symbol.remark));
    const height = symbol.remark ? 2 * LINE_HEIGHT : LINE_HEIGHT;
    const gap = symbol.size / 2 + 3;
    const [across, down] = [gap + width / 2, gap + height / 2];
    const inwards = Math.max(width / 2 + 3, Math.min(x, room.size.x - width / 2 - 3));
    const centres = [
      { x: x + across, y },
      { x: x - across, y },
      { x: inwards, y: y + down },
      { x: inwards, y: y - down },
    ];
    const isVisible = x >= 0 && x <= room.size.x;
    marker.label = centres
      .map((centre) => around(centre, width, height))
      .find((box) => isVisible && room.has(box));
    if (marker.label) room.take(marker.label);
  }

  /**
   * Where symbols leave no gap, a hospital's name may cover the small ones, but no count of people.
   * @param {Room} room
   */
  nameSomeHospitals(room) {
    const looser = new Room(room.size);
    for (const marker of this.shown) {
      const { members, symbol, label } = marker;
      const isSmall = symbol.style.includes("is-small") && members[0]?.kind !== "casualty";
      if (!isSmall) looser.take(footprint(marker));
      // Such names keep well apart, or they would bury the rest.
      if (label) looser.take(widened(label));
    }
    for (const marker of this.shown.filter(
      ({ members, label }) => !label && members[0]?.kind === "hospital",
    )) {
      this.placeLabel(marker, looser);
      if (!marker.label) continue;
      looser.take(widened(marker.label));
      room.take(marker.label);
    }
  }
}

/** @param {Marker} marker */
function footprint({ point, symbol }) {
  const box = around(point, symbol.size);
  return symbol.reds ? { ...box, height: box.height + REDS_HEIGHT } : box;
}

/**
 * Raises a symbol on its stem until it hides nothing, since crews gather where the people are.
 * @param {Marker} marker
 * @param {Room} room
 */
function lift(marker, room) {
  const { point, symbol } = marker;
  const lifts = [0, 6, 12, 18, 24, 30].map((more) => (symbol.lift ?? 0) + more);
  const isFree = (/** @type {number} */ up) =>
    room.has(around(point.subtract([0, up]), symbol.size));
  symbol.lift = lifts.find(isFree) ?? symbol.lift;
  marker.point = point.subtract([0, symbol.lift ?? 0]);
  room.take(footprint(marker));
}

/** @type {(box: Rectangle) => Rectangle} */
const widened = ({ left, top, width, height }) => ({
  left,
  top: top - height,
  width,
  height: 3 * height,
});

/**
 * @param {MapSymbol} symbol
 * @returns {MapSymbol}
 */
function quieter(symbol) {
  const label = symbol.style.startsWith("hospital") ? symbol.label : undefined;
  if (symbol.style.startsWith("people")) return { ...symbol, label };
  return { ...symbol, label, remark: undefined, style: `${symbol.style} is-small`, size: 13 };
}

/**
 * @param {Marker} marker
 * @param {L.Point} corner
 * @param {L.Point} [offset] Of its name.
 */
function rendered({ symbol, chosen, label }, corner, offset) {
  const shape = element("span", { class: "map-shape" }, element("span", {}, symbol.text));
  if (symbol.ring) shape.style.background = symbol.ring;
  const classes = `map-marker map-${symbol.style}${chosen ? " is-chosen" : ""}`;
  const made = element(
    "div",
    { class: classes, role: "img", "aria-label": symbol.title, title: symbol.title },
    shape,
  );
  Object.assign(made.style, { left: `${corner.x}px`, top: `${corner.y}px` });
  made.style.setProperty("--size", `${symbol.size}px`);
  if (symbol.lift) made.style.setProperty("--lift", `${symbol.lift}px`);
  if (symbol.reds) made.append(element("span", { class: "map-reds" }, symbol.reds));
  if (label && offset) {
    const name = made.appendChild(
      element("span", { class: "map-label", dir: "auto" }, symbol.label ?? ""),
    );
    if (symbol.remark) name.append(element("span", {}, symbol.remark));
    Object.assign(name.style, {
      left: `${offset.x}px`,
      top: `${offset.y}px`,
      maxWidth: `${label.width + 2}px`,
    });
  }
  return made;
}
