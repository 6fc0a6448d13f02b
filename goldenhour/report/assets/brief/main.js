import { IncidentMap } from "../map/incident-map.js";
import { mapWords } from "../map/words.js";

/** @import {Overlay, Scene, StreetMap} from "../map/types.js" */

const LEAST_SCALE = 0.6;

/** @type {{scene: Scene, map: {overlay: Overlay, streets: StreetMap | null}}} */
const view = JSON.parse(document.getElementById("view")?.textContent ?? "");
const source = { overlay: async () => view.map.overlay, streets: async () => view.map.streets };
const map = new IncidentMap({ words: mapWords("en"), source });
document.getElementById("place-map")?.append(map.element);
map.show(view.scene);

// Where the words alone fill more than a sheet, they are printed smaller.
const sheet = /** @type {HTMLElement} */ (document.querySelector("main"));
const fit = parseFloat(getComputedStyle(sheet).minHeight) / sheet.offsetHeight;
sheet.style.setProperty("--fit", String(Math.max(LEAST_SCALE, fit)));
map.ready.then(() => (document.body.dataset.drawn = ""));
