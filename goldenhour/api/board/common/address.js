// The token and the page stand after the #, which a browser never sends to any server.

export const address = new URLSearchParams(location.hash.slice(1));

/** Returns the address of another page, with the same token and language. */
export function addressOf(/** @type {Record<string, string>} */ page) {
  const kept = [...address].filter(([name]) => name === "token" || name === "lang");
  return `#${new URLSearchParams({ ...Object.fromEntries(kept), ...page })}`;
}

export function go(/** @type {Record<string, string>} */ page) {
  location.hash = addressOf(page);
}
