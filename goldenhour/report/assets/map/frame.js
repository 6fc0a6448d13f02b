/** @import {Coordinates, Line, Position} from "./types.js" */

const STEPS = 100_000;

/** @type {(position: Position | null | undefined) => boolean} */
export const isLocated = (position) => (position?.lat ?? position?.x) != null;

/** Turns an incident's coordinates, degrees or kilometres, into Leaflet's and back. */
export class Frame {
  /**
   * @param {Position} origin Longitudes are kept near its own, so that the 180th meridian cuts
   * nothing.
   */
  constructor(origin) {
    this.geographic = origin.lat != null;
    this.meridian = origin.lon ?? 0;
    this.crs = this.geographic ? L.CRS.EPSG3857 : L.CRS.Simple;
  }

  /** @param {Position} position */
  latLng({ lat, lon, x, y }) {
    return this.at(lon ?? x ?? 0, lat ?? y ?? 0);
  }

  /**
   * @param {number} east
   * @param {number} north
   */
  at(east, north) {
    return L.latLng(
      north,
      this.geographic ? east - 360 * Math.round((east - this.meridian) / 360) : east,
    );
  }

  /** @param {Line} line */
  latLngs(line) {
    const points = [];
    for (let n = 0, east = 0, north = 0; n < line.length; n += 2) {
      east += line[n] ?? 0;
      north += line[n + 1] ?? 0;
      points.push(this.at(east / STEPS, north / STEPS));
    }
    return points;
  }

  /**
   * @param {L.LatLng} latLng
   * @returns {Coordinates}
   */
  coordinates(latLng) {
    if (!this.geographic) return { x: +latLng.lng.toFixed(3), y: +latLng.lat.toFixed(3) };
    return { lat: +latLng.lat.toFixed(5), lon: +latLng.wrap().lng.toFixed(5) };
  }

  /**
   * @param {L.LatLng} from
   * @param {L.LatLng} to
   */
  metres(from, to) {
    return this.crs.distance(from, to) * (this.geographic ? 1 : 1000);
  }

  /**
   * Returns the zoom at which a pixel is about as long as at this zoom of a street map.
   * @param {number} streetZoom
   */
  zoom(streetZoom) {
    return this.geographic ? streetZoom : streetZoom - 7;
  }
}
