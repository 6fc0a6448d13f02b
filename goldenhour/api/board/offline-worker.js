// Answers from the copies that the page has kept, when the service cannot be reached.

const PATIENCE_MS = 3000;

self.addEventListener("fetch", (/** @type {any} */ event) => {
  const { request } = event;
  const home = new URL(".", location.href).pathname;
  const path = new URL(request.url).pathname;
  if (path.startsWith(`${home}board/`)) {
    event.respondWith(caches.match(request).then((kept) => kept ?? fetch(request)));
  } else if (request.mode === "navigate" && path === home) {
    event.respondWith(page(request, home));
  }
});

/** @param {Request} request @param {string} home */
async function page(request, home) {
  const kept = await caches.match(home);
  if (!kept) return fetch(request);
  const fresh = fetch(request).then(
    (reply) => (reply.ok ? reply : kept),
    () => kept,
  );
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept))]);
}
