// What the browser keeps. Where it keeps nothing, memory stands in until the page is closed.

const PREFIX = "goldenhour ";
/** @type {Map<string, string>} */
const unstored = new Map();

export const hasStorage = (() => {
  try {
    localStorage.setItem(`${PREFIX}storage`, "true");
    return true;
  } catch {
    return false;
  }
})();

/** @param {string} name @param {unknown} value */
export function remember(name, value) {
  const text = JSON.stringify(value);
  try {
    localStorage.setItem(PREFIX + name, text);
    unstored.delete(name);
  } catch {
    unstored.set(name, text);
  }
}

/** @param {string} name @param {unknown} otherwise @returns {any} */
export function recall(name, otherwise) {
  try {
    return JSON.parse(unstored.get(name) ?? localStorage.getItem(PREFIX + name) ?? "") ?? otherwise;
  } catch {
    return otherwise;
  }
}
