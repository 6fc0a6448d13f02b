// Makes elements, and brings those on the page up to date. Text is only ever set as text.

/** @param {Content} content @returns {(Node | string)[]} */
function nodesOf(content) {
  if (Array.isArray(content)) return content.flatMap(nodesOf);
  if (content == null || content === false || content === "") return [];
  return [typeof content === "number" ? String(content) : content];
}

/**
 * @param {string} name A tag, and its classes after dots.
 * @param {Record<string, any> | Content} [first] Its attributes, of which those that begin with
 *   "on" are handlers, or else the first of its content.
 * @param {...Content} content
 */
export function h(name, first, ...content) {
  const hasAttributes = first?.constructor === Object;
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  for (const [attribute, value] of Object.entries(hasAttributes ? first : {})) {
    if (value == null || value === false) continue;
    if (attribute.startsWith("on")) Object.assign(element, { [attribute]: value });
    else element.setAttribute(attribute, value === true ? "" : value);
  }
  element.classList.add(...classes.filter(Boolean));
  const leading = /** @type {Content} */ (hasAttributes ? null : first);
  element.append(...nodesOf([leading, content]));
  return element;
}

/** Returns a part of the page that is always there. */
export function the(/** @type {string} */ selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {Element} parent @param {...Content} content */
export function fill(parent, ...content) {
  parent.replaceChildren(...nodesOf(content));
}

/**
 * Like `fill`, but keeps the nodes that are still there, and so the focus and the selection.
 * An element is never turned into one with another `data-key`. The content must hold no inputs.
 * @param {Element} parent
 * @param {...Content} content
 */
export function redraw(parent, ...content) {
  patchChildren(parent, h("div", content));
}

/** @param {Node} node */
function identityOf(node) {
  return `${node.nodeName} ${node instanceof HTMLElement ? node.dataset.key : ""}`;
}

/** @param {Element} shown @param {Element} wanted */
function patchChildren(shown, wanted) {
  /** @type {Map<string, Node[]>} */
  const spare = new Map();
  for (const node of shown.childNodes) {
    spare.set(identityOf(node), [...(spare.get(identityOf(node)) ?? []), node]);
  }
  const nodes = [...wanted.childNodes].map((node) => {
    const kept = spare.get(identityOf(node))?.shift();
    return kept ? patched(kept, node) : node;
  });
  for (const node of [...spare.values()].flat()) shown.removeChild(node);
  const focused = document.activeElement;
  nodes.forEach((node, place) => {
    if (shown.childNodes[place] !== node) shown.insertBefore(node, shown.childNodes[place] ?? null);
  });
  if (focused instanceof HTMLElement && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
}

/** @param {Node} shown @param {Node} wanted */
function patched(shown, wanted) {
  if (!(shown instanceof HTMLElement && wanted instanceof HTMLElement)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
    return shown;
  }
  for (const name of new Set([...shown.getAttributeNames(), ...wanted.getAttributeNames()])) {
    const value = wanted.getAttribute(name);
    if (value === shown.getAttribute(name) || name === "open" || name === "aria-disabled") continue;
    if (value === null) shown.removeAttribute(name);
    else shown.setAttribute(name, value);
  }
  shown.onclick = wanted.onclick;
  patchChildren(shown, wanted);
  return shown;
}
