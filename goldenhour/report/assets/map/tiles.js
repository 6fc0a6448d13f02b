import { element } from "./element.js";

/** @import {About, Source} from "./types.js" */

const TILE_PIXELS = 256;

/** Tiles that are fetched with the caller's token, which an `img` could not send. */
export class Tiles extends L.GridLayer {
  /**
   * @param {NonNullable<Source["tile"]>} fetchTile
   * @param {NonNullable<About["tiles"]>} range
   * @param {(failed: boolean) => void} onTile
   */
  constructor(fetchTile, { minZoom, maxZoom }, onTile) {
    // Zooming far out of a file's range would ask for thousands of its tiles.
    super({
      pane: "tiles",
      minZoom: minZoom - 2,
      minNativeZoom: minZoom,
      maxNativeZoom: maxZoom,
      updateWhenIdle: true,
    });
    this.fetchTile = fetchTile;
    this.onTile = onTile;
  }

  /**
   * @override
   * @param {L.Coords} place
   * @param {L.DoneCallback} done
   */
  createTile({ z, x, y }, done) {
    const canvas = element("canvas", { width: `${TILE_PIXELS}`, height: `${TILE_PIXELS}` });
    const paint = async () => {
      const picture = await this.fetchTile(z, x, y);
      if (picture)
        canvas
          .getContext("2d")
          ?.drawImage(await createImageBitmap(picture), 0, 0, TILE_PIXELS, TILE_PIXELS);
    };
    paint()
      .then(
        () => this.onTile(false),
        () => this.onTile(true),
      )
      .finally(() => done(undefined, canvas));
    return canvas;
  }
}
