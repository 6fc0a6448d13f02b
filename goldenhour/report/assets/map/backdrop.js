// All that lies behind the symbols, fetched from the source as it is needed.

import { around } from "./room.js";
import { element } from "./element.js";
import { Streets } from "./streets.js";
import { Tiles } from "./tiles.js";

/** @import {Frame} from "./frame.js" */
/** @import {Room} from "./room.js" */
/** @import {About, Leg, Line, Overlay, Source} from "./types.js" */

const STYLES = {
  borders: { color: "#7d8896", weight: 1 },
  slow: { color: "#b07d00", weight: 3, dashArray: "2 6" },
  closed: { color: "#c62828", weight: 3, dashArray: "8 5" },
  past: { color: "#667", weight: 2, dashArray: "3 6" },
  later: { color: "#8fb1ea", weight: 2 },
  next: { color: "#0b57d0", weight: 4 },
};

export class Backdrop {
  /**
   * @param {L.Map} map
   * @param {Frame} frame
   * @param {Source} source
   * @param {() => void} onChange
   */
  constructor(map, frame, source, onChange) {
    this.map = map;
    this.frame = frame;
    this.source = source;
    this.onChange = onChange;
    this.streets = new Streets(map, frame);
    map.createPane("tiles");
    this.districtNames = map.createPane("districts");
    this.layers = {
      overlay: L.layerGroup().addTo(map),
      borders: L.layerGroup().addTo(map),
      route: L.layerGroup().addTo(map),
    };
    /** @type {{name: string, centre: L.LatLng}[]} */
    this.districts = [];
    this.credits = { streets: "", tiles: "" };
    /** @type {Set<string>} The parts that the source failed to give when last asked. */
    this.failed = new Set();
    /** @type {Map<string, object>} The latest request for each part. */
    this.requests = new Map();
    /** @type {{bounds: L.LatLngBounds, zoom: number} | "whole" | null} */
    this.covered = null;
  }

  /**
   * Asks for a part, and uses the answer unless the part has been asked for again meanwhile.
   * @template Answer
   * @param {string} part
   * @param {Promise<Answer> | Answer} asked
   * @param {(answer: Answer) => void} use
   */
  async receive(part, asked, use) {
    const request = {};
    this.requests.set(part, request);
    const outcome = await Promise.resolve(asked).then(
      (answer) => ({ answer }),
      () => null,
    );
    if (this.requests.get(part) !== request) return;
    if (outcome) use(outcome.answer);
    this.note(part, !outcome);
    this.onChange();
  }

  /**
   * @param {string} part
   * @param {boolean} failed
   */
  note(part, failed) {
    if (failed) this.failed.add(part);
    else this.failed.delete(part);
  }

  /** Follows the view, and asks for more streets if those at hand do not cover it. */
  moved() {
    const { map, covered, source } = this,
      zoom = map.getZoom();
    this.streets.paint();
    if (covered === "whole") return;
    const enough = covered?.bounds.contains(map.getBounds()) && zoom < covered.zoom + 1;
    if (!this.frame.geographic || !source.streets || (enough && !this.failed.has("streets")))
      return;
    const bounds = map.getBounds().pad(0.3);
    this.covered = { bounds, zoom };
    this.receive(
      "streets",
      source.streets([bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()]),
      (found) => {
        if (!found || found.whole) this.covered = "whole";
        if (!found) return;
        this.credits.streets = found.credit;
        this.streets.load(found);
        this.streets.paint();
      },
    );
  }

  /** @param {About["tiles"]} range */
  showTiles(range) {
    if (!range || !this.source.tile || !this.frame.geographic || this.tiles) return;
    this.credits.tiles = range.credit;
    // They lie over the streets and their names, which show wherever a tile is missing.
    this.map.getContainer().classList.add("has-tiles");
    this.tiles = new Tiles(this.source.tile, range, (failed) => this.note("tiles", failed))
      .on("load", this.onChange)
      .addTo(this.map);
  }

  /** @param {Overlay} overlay */
  showOverlay({ districts, slow, closed }) {
    const layer = this.layers.overlay.clearLayers();
    // The darker a district, the fewer of those at risk in it are expected to survive.
    this.districts = districts
      .filter(({ rings }) => rings.length)
      .map(({ name, rings, share }) => {
        const style = {
          color: "#5b4b8a",
          weight: 1,
          fillOpacity: 0.4 * (1 - (share ?? 1)),
          interactive: false,
        };
        return {
          name,
          centre: L.polygon(
            rings.map((ring) => this.frame.latLngs(ring)),
            style,
          )
            .addTo(layer)
            .getCenter(),
        };
      });
    this.addLines(layer, slow, "slow");
    this.addLines(layer, closed, "closed");
  }

  /** @param {boolean} shown */
  showBorders(shown) {
    const layer = this.layers.borders;
    this.receive("borders", shown ? this.source.borders?.() : [], (lines) =>
      this.addLines(layer.clearLayers(), lines ?? [], "borders"),
    );
  }

  /** @param {string | null} ambulance */
  showRoute(ambulance) {
    const layer = this.layers.route;
    this.receive(
      "route",
      ambulance == null ? [] : this.source.route?.(ambulance),
      (/** @type {Leg[] | undefined} */ legs = []) => {
        layer.clearLayers();
        for (const when of /** @type {const} */ (["past", "later", "next"])) {
          const lines = legs.filter((leg) => leg.when === when).map(({ line }) => line);
          this.addLines(layer, lines, when);
        }
      },
    );
  }

  /**
   * @param {L.LayerGroup} layer
   * @param {Line[]} lines
   * @param {keyof typeof STYLES} style
   */
  addLines(layer, lines, style) {
    const options = { ...STYLES[style], className: `map-${style}`, interactive: false };
    if (lines.length)
      L.polyline(
        lines.map((line) => this.frame.latLngs(line)),
        options,
      ).addTo(layer);
  }

  /** @param {Room} room */
  name(room) {
    this.districtNames.replaceChildren(
      ...this.districts.flatMap(({ name, centre }) => {
        const middle = this.map.latLngToContainerPoint(centre);
        const point = [0, 24, -24]
          .map((down) => middle.add([0, down]))
          .find((each) => room.has(around(each, 6.5 * name.length, 15)));
        if (!point) return [];
        room.take(around(point, 6.5 * name.length, 15));
        const label = element("span", { class: "map-district", dir: "auto" }, name),
          { x, y } = this.map.containerPointToLayerPoint(point);
        Object.assign(label.style, { left: `${x}px`, top: `${y}px` });
        return [label];
      }),
    );
    this.streets.name(room);
  }

  /** Lets no answer that is still on its way touch the map. */
  destroy() {
    this.requests.clear();
  }
}
