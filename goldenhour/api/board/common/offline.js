// Keeps the board's files, so that it opens without a connection, and follows an upgrade.

import { the } from "./dom.js";
import { recall, remember } from "./storage.js";

const version = the("meta[name=board-version]").getAttribute("content");

export async function keepForOffline() {
  // This also renews the page in the browser's cache, which is all there is over plain HTTP.
  // With "reload", a request that fails would throw the cached page away.
  const page = await fetch(".", { cache: "no-cache" }).catch(() => null);
  const latest = page?.headers.get("Board-Version");
  if (!page || !latest) return;
  if (latest !== version) {
    if (recall("upgraded to", null) === latest) return;
    remember("upgraded to", latest);
    return location.reload();
  }
  if (!navigator.serviceWorker) return;
  try {
    await keepCopies(page);
    await navigator.serviceWorker.register("offline-worker.js");
  } catch {
    // Private windows refuse both. The browser's own cache remains.
  }
}

async function keepCopies(/** @type {Response} */ page) {
  const home = new URL(".", location.href).href;
  const name = `goldenhour ${home} ${version}`;
  const loaded = performance.getEntriesByType("resource").map((entry) => entry.name);
  const copies = await caches.open(name);
  await copies.addAll([...new Set(loaded)].filter((url) => url.startsWith(`${home}board/`)));
  await copies.put(home, page);
  for (const other of await caches.keys()) {
    if (other !== name && other.startsWith(`goldenhour ${home} `)) await caches.delete(other);
  }
}

/** Whether the page survives the browser's Reload without a connection. */
export const reloadsOffline = () => Boolean(navigator.serviceWorker);
