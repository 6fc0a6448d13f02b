/** @import {Source} from "./types.js" */

/**
 * Returns the map's source on the service. Its addresses are relative, so they work under a sub-
 *   path.
 * @param {(address: string) => Promise<Response>} get Adds the caller's token.
 * @param {string | null} [job]
 * @returns {Source}
 */
export function serviceSource(get, job = null) {
  const ask = async (/** @type {string} */ address) => {
    const reply = await get(address);
    if (!reply.ok) throw new Error(`${address}: ${reply.status}`);
    return reply;
  };
  const json = async (/** @type {string} */ address) => (await ask(address)).json();
  const base = job ? `v1/jobs/${encodeURIComponent(job)}/map` : "v1/map";
  /** @type {Source} */
  const always = {
    about: () => json("v1/map"),
    streets: (box) => json(`${base}/streets?box=${box.map((edge) => edge.toFixed(4))}`),
    places: (text, near) =>
      json(
        `v1/map/places?q=${encodeURIComponent(text)}${near ? `&near=${near.lon},${near.lat}` : ""}`,
      ),
    tile: async (...place) => {
      const reply = await ask(`v1/map/tiles/${place.join("/")}`);
      return reply.status === 204 ? null : reply.blob();
    },
  };
  if (!job) return always;
  return {
    ...always,
    overlay: () => json(base),
    borders: () => json(`${base}/borders`),
    route: (ambulance) => json(`${base}/routes/${encodeURIComponent(ambulance)}`),
  };
}
