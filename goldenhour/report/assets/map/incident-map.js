// The map of an incident, for the board, the report page and the brief. It needs Leaflet as `L`.

import { Backdrop } from "./backdrop.js";
import { Controls } from "./controls.js";
import { button, element } from "./element.js";
import { Frame } from "./frame.js";
import { withPositions } from "./locating.js";
import { Markers } from "./markers.js";
import { PlaceSearch } from "./place-search.js";
import { nameOf } from "./symbols.js";

/** @import {Located, Marker} from "./markers.js" */
/**
 * @import {About, Choice, Coordinates, Overlay, Position, Scene, Source, Words} from "./types.js"
 */

const REACH_PIXELS = 10;
const PADDING_PIXELS = 42;
/** As zooms of a street map. */
const ZOOM = { least: 2, most: 19, fitting: 16, place: 16 };
/** Things that lie within this of each other are listed, since no zoom would part them. */
const SAME_SPOT_METRES = 25;
const MOST_LISTED = 200;

export class IncidentMap {
  /**
   * @param {object} options
   * @param {Words} options.words
   * @param {Source} [options.source]
   * @param {(choice: Choice | null) => void} [options.onSelect]
   */
  constructor({ words, source = {}, onSelect = () => {} }) {
    this.words = words;
    this.source = source;
    this.onSelect = onSelect;
    /** @type {Scene} */
    this.scene = {};
    /** @type {Located[]} */
    this.things = [];
    this.unplaced = 0;
    /** @type {import("./room.js").Room | undefined} */
    this.room = undefined;
    /** @type {Choice | null} */
    this.choice = null;
    /** @type {((position: Coordinates, name?: string) => void) | null} */
    this.onPick = null;
    /** @type {{id: string, name: string, at: Position}[]} The place that the search last found. */
    this.found = [];
    /** @type {About | null} */
    this.about = null;
    /** @type {Overlay | null} */
    this.overlay = null;
    this.overlayFailed = false;
    /** Until the reader moves the map, it keeps the whole scene in view. */
    this.following = true;
    /** @type {{map: L.Map, frame: Frame, markers: Markers, backdrop: Backdrop} | null} */
    this.view = null;

    this.controls = new Controls(words, {
      zoom: (step) => this.look((map) => map.setZoom(map.getZoom() + step)),
      reset: () => this.reset(),
      borders: source.borders && ((shown) => this.view?.backdrop.showBorders(shown)),
    });
    this.search = new PlaceSearch({
      words,
      source,
      onChoose: (at, name) => this.goTo(at, name),
      near: () => this.centre(),
    });
    this.picture = element("div", {
      class: "map-picture",
      dir: "ltr",
      role: "application",
      "aria-label": words("map.name"),
      tabindex: "0",
    });
    const { buttons, scale, prompt, key, notice, announcement } = this.controls;
    this.element = element(
      "div",
      { class: "incident-map" },
      element("div", { class: "map-bar" }, this.search.element, buttons),
      element(
        "div",
        { class: "map-window" },
        this.picture,
        element("div", { class: "map-cross" }),
        scale,
        prompt,
      ),
      element("div", { class: "map-foot" }, key, notice),
      announcement,
    );
    this.element.addEventListener("keydown", (event) => this.pressed(event));
    this.sizes = new ResizeObserver(() => this.resize());
    this.sizes.observe(this.picture);
    /** Settles once the source has answered, or failed to. */
    this.ready = this.refresh();
  }

  /** @param {Scene} scene */
  show(scene) {
    this.scene = scene;
    this.update();
    if (this.choice?.kind === "ambulance") this.view?.backdrop.showRoute(this.choice.id);
  }

  /**
   * Rings a thing, and draws an ambulance's route.
   * @param {Choice | null} choice
   * @param {{reveal?: boolean, route?: string | null}} [options] `route` names another ambulance to
   *   draw the route of.
   */
  select(choice, { reveal = false, route = choice?.kind === "ambulance" ? choice.id : null } = {}) {
    this.choice = choice;
    this.view?.backdrop.showRoute(route);
    const chosen = this.things.find(
      ({ kind, thing }) => kind === choice?.kind && thing.id === choice.id,
    );
    if (reveal && chosen && !this.view?.map.getBounds().contains(chosen.latLng))
      this.look((map) => map.panTo(chosen.latLng, { animate: false }));
    this.draw();
  }

  /**
   * Hands the next place that the reader points at or finds to `onPick`. Null ends the wait.
   * @param {((position: Coordinates, name?: string) => void) | null} onPick
   */
  pick(onPick) {
    this.onPick = onPick;
    this.element.classList.toggle("is-picking", onPick != null);
    this.controls.prompt.textContent = onPick ? this.words("map.pick") : "";
  }

  /** Asks the source again for closed roads, districts and borders. */
  async refresh() {
    const [about, overlay] = await Promise.allSettled([
      this.about ?? this.source.about?.(),
      this.source.overlay?.(),
    ]);
    if (about.status === "fulfilled") this.about = about.value ?? null;
    if (overlay.status === "fulfilled") this.overlay = overlay.value ?? null;
    this.overlayFailed = overlay.status === "rejected";
    this.update();
    this.dress();
  }

  /** Brings the whole scene into view. */
  reset() {
    if (!this.view) return;
    const { map, frame } = this.view,
      box = frame.geographic && this.about?.box;
    const corners = box
      ? [frame.at(box[0], box[1]), frame.at(box[2], box[3])]
      : [frame.at(-60, -40), frame.at(60, 60)];
    const points = this.things.length ? this.things.map(({ latLng }) => latLng) : corners;
    const padding = Math.min(PADDING_PIXELS, map.getSize().y / 6);
    map.fitBounds(L.latLngBounds(points), {
      padding: [padding, padding],
      maxZoom: frame.zoom(ZOOM.fitting),
      animate: false,
    });
    this.following = true;
  }

  destroy() {
    this.sizes.disconnect();
    this.close();
    this.element.remove();
  }

  /** @private */
  update() {
    const all = withPositions(
      { ...this.scene, pins: [...(this.scene.pins ?? []), ...this.found] },
      this.overlay?.sketch,
    );
    const box = this.about?.box,
      origin = all.find(({ position }) => position)?.position;
    if (origin && this.view && (origin.lat != null) !== this.view.frame.geographic) this.close();
    const isNew = !this.view,
      wasEmpty = !this.things.length;
    if (isNew && !this.picture.clientWidth) return;
    const { map, frame } = (this.view ??= this.open(
      new Frame(origin ?? { lat: 0, lon: box ? box[0] : 0 }),
    ));
    if (origin?.lon != null && wasEmpty && this.following) frame.meridian = origin.lon;
    this.things = all.flatMap(({ kind, thing, position }) =>
      position ? [{ kind, thing, latLng: frame.latLng(position) }] : [],
    );
    this.unplaced = all.length - this.things.length;
    const bounds = isNew ? null : map.getBounds();
    const outgrown = wasEmpty || this.things.some(({ latLng }) => !bounds?.contains(latLng));
    // A move draws the scene too.
    if (isNew || (this.following && outgrown)) this.reset();
    else this.draw();
    if (isNew) this.dress();
  }

  /**
   * @private
   * @param {Frame} frame
   */
  open(frame) {
    // The wheel and one finger scroll the page. Two fingers, or a click first, move the map.
    const map = L.map(this.picture, {
      crs: frame.crs,
      minZoom: frame.geographic ? ZOOM.least : -10,
      maxZoom: frame.zoom(ZOOM.most),
      zoomSnap: 0.25,
      keyboardPanDelta: 40,
      zoomAnimation: false,
      fadeAnimation: false,
      zoomControl: false,
      attributionControl: false,
      trackResize: false,
      scrollWheelZoom: false,
      dragging: !matchMedia("(pointer: coarse)").matches,
    });
    const backdrop = new Backdrop(map, frame, this.source, () => this.annotate());
    map
      .on("focus", () => map.scrollWheelZoom.enable())
      .on("blur mouseout", () => map.scrollWheelZoom.disable());
    map.on("movestart", () => (this.following = false));
    map.on("click", ({ containerPoint }) => this.pointedAt(containerPoint, REACH_PIXELS));
    map.on("moveend", () => {
      backdrop.moved();
      this.draw();
      if (this.picture.matches(":focus-visible")) this.announceNearest();
    });
    return { map, frame, backdrop, markers: new Markers(map, this.words) };
  }

  /** @private */
  close() {
    this.view?.backdrop.destroy();
    this.view?.map.remove();
    this.view = null;
  }

  /** @private */
  dress() {
    if (!this.view) return;
    const { backdrop, frame } = this.view;
    this.element.classList.toggle("is-flat", !frame.geographic);
    backdrop.showTiles(this.about?.tiles ?? null);
    if (this.overlay) backdrop.showOverlay(this.overlay);
    backdrop.showBorders(this.controls.borders.checked);
    if (this.choice?.kind === "ambulance") backdrop.showRoute(this.choice.id);
  }

  /** @private */
  draw() {
    this.room = this.view?.markers.draw(this.things, this.scene.clock ?? 0, this.choice);
    this.annotate();
  }

  /**
   * Writes the backdrop's names in the room that the symbols have left, and what stands around.
   * @private
   */
  annotate() {
    if (!this.view || !this.room) return;
    const { map, frame, backdrop } = this.view;
    const { words, unplaced } = this;
    const sketched = Boolean(this.overlay?.sketch);
    backdrop.name(this.room.copy());
    const middle = map.getSize().divideBy(2);
    this.controls.showScale(
      sketched
        ? null
        : frame.metres(
          map.containerPointToLatLng(middle),
          map.containerPointToLatLng(middle.add([10, 0])),
        ) / 10,
    );
    this.controls.showNotices([
      sketched && words("map.sketch"),
      unplaced > 0 && words("map.unplaced", { count: unplaced }),
      (this.overlayFailed || backdrop.failed.size > 0) && words("map.incomplete"),
      ...Object.values(backdrop.credits),
    ]);
  }

  /** Takes the size of its element. It does so by itself, except while a page is printed. */
  resize() {
    if (!this.picture.clientWidth) return;
    const { following } = this;
    this.view?.map.invalidateSize({ animate: false });
    if (following) this.reset();
    this.update();
  }

  /**
   * Moves the map for the reader, after which it no longer follows the scene.
   * @private
   * @param {(map: L.Map) => void} move
   */
  look(move) {
    if (this.view) move(this.view.map);
    this.following = false;
  }

  /** @private */
  centre() {
    return this.view?.frame.geographic
      ? this.view.frame.coordinates(this.view.map.getCenter())
      : undefined;
  }

  /**
   * @private
   * @param {Coordinates} at
   * @param {string} name
   */
  goTo(at, name) {
    const frame = this.view?.frame;
    if (frame)
      this.look((map) =>
        map.setView(frame.latLng(at), Math.max(map.getZoom(), ZOOM.place), { animate: false }),
      );
    this.found = this.onPick ? [] : [{ id: "found", name, at }];
    this.picked(at, name);
    this.update();
  }

  /**
   * @private
   * @param {Coordinates} position
   * @param {string} [name]
   */
  picked(position, name) {
    const { onPick } = this;
    this.following = false;
    this.pick(null);
    onPick?.(position, name);
  }

  /**
   * @private
   * @param {KeyboardEvent} event
   */
  pressed(event) {
    if (event.key === "Escape" && this.onPick) this.pick(null);
    else if (event.key === "Enter" && event.target === this.picture && this.view)
      this.pointedAt(this.view.map.getSize().divideBy(2), Infinity);
    else if (event.key === "Home" && event.target === this.picture) this.reset();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** @private */
  announceNearest() {
    const nearest = this.view?.markers.nearest(this.view.map.getSize().divideBy(2));
    this.controls.announcement.textContent = nearest
      ? this.words("map.nearest", { name: nearest.marker.symbol.title })
      : "";
  }

  /**
   * @private
   * @param {L.Point} point
   * @param {number} reach
   */
  pointedAt(point, reach) {
    if (!this.view) return;
    const { map, frame, markers } = this.view,
      nearest = markers.nearest(point);
    // A sketch's coordinates mean nothing, so no place can be taken from it.
    if (this.onPick && !this.overlay?.sketch)
      this.picked(frame.coordinates(map.containerPointToLatLng(point)));
    else if (!nearest || nearest.gap > reach) this.chose(null);
    else if (nearest.marker.members.length === 1) this.chose(nearest.marker.members[0] ?? null);
    else this.part(nearest.marker, map, frame);
  }

  /**
   * Zooms in on a group, or lists it if it stands on one spot.
   * @private
   * @param {Marker} marker
   * @param {L.Map} map
   * @param {Frame} frame
   */
  part({ members }, map, frame) {
    const bounds = L.latLngBounds(members.map(({ latLng }) => latLng));
    if (
      map.getZoom() < map.getMaxZoom()
      && frame.metres(bounds.getSouthWest(), bounds.getNorthEast()) > SAME_SPOT_METRES
    ) {
      const zoom = Math.min(map.getBoundsZoom(bounds.pad(0.25)), frame.zoom(ZOOM.place));
      this.look(() =>
        map.setView(bounds.getCenter(), Math.max(zoom, map.getZoom() + 1), { animate: false }),
      );
      return;
    }
    const buttons = members.slice(0, MOST_LISTED).map((member) =>
      button(
        nameOf(member.thing),
        () => {
          map.closePopup();
          this.picture.focus();
          this.chose(member);
        },
        { dir: "auto" },
      ),
    );
    const rest = members.length > MOST_LISTED ? [`+${members.length - MOST_LISTED}`] : [];
    map.openPopup(element("div", { class: "map-list" }, ...buttons, ...rest), bounds.getCenter(), {
      closeButton: false,
    });
    buttons[0]?.focus({ preventScroll: true });
  }

  /**
   * @private
   * @param {Located | null} member
   */
  chose(member) {
    const choice
      = member && member.kind !== "pin" ? { kind: member.kind, id: member.thing.id } : null;
    this.select(choice);
    this.onSelect(choice);
  }
}
