// What each thing, or each group of things, looks like on the map and is called.

import { STALE_MINUTES } from "./whereabouts.js";

/** @import {Ambulance, Casualty, Hospital, Pin, Site, Thing, Words} from "./types.js" */

/**
 * @typedef {object} MapSymbol
 * @property {string} style Its classes.
 * @property {string} text What stands in it.
 * @property {number} size In pixels.
 * @property {string} title All that there is to say, for a pointer or a screen reader.
 * @property {string} [label] What stands beside it, where there is room.
 * @property {string} [remark] A second line under that.
 * @property {string} [ring] The shares of the colours, as a gradient.
 * @property {string} [reds]
 * @property {number} [lift] How far above its point it stands, so as not to hide what is there.
 */

/** @type {Record<string, string>} */
const INKS = {
  red: "#c62828",
  yellow: "#e0a800",
  untriaged: "#8e6bbf",
  green: "#2e7d32",
  expectant: "#78808c",
  black: "#111",
  none: "#1f5fa8",
};

export const nameOf = (/** @type {Thing} */ thing) => thing.name || thing.id;

/**
 * @param {(Casualty | Site)[]} members
 * @param {Words} words
 * @returns {MapSymbol}
 */
export function peopleSymbol(members, words) {
  const only = members.length === 1 ? members[0] : undefined;
  if (only && !("waiting" in only)) {
    const colour = only.triage && only.triage in INKS ? only.triage : "none";
    const title = [nameOf(only), words(`map.${colour}`), only.unserved && words("map.unserved")]
      .filter(Boolean)
      .join(", ");
    return {
      style: `casualty is-${colour}${only.unserved ? " is-unserved" : ""}`,
      text: "",
      size: 16,
      title,
      label: nameOf(only),
    };
  }
  const counts = countByColour(members),
    total = counts.reduce((sum, [, count]) => sum + count, 0);
  let reached = 0;
  const arcs = counts.map(
    ([colour, count]) => `${INKS[colour]} 0 ${((100 * (reached += count)) / total).toFixed(1)}%`,
  );
  const parts = counts.map(([colour, count]) => `${words(`map.${colour}`)} ${count}`);
  const reds = counts.find(([colour]) => colour === "red")?.[1];
  return {
    style: only ? "people site" : "people",
    text: String(total),
    size: 22 + 5 * String(total).length,
    title: [only && nameOf(only), words("map.waiting", { count: total }), ...parts]
      .filter(Boolean)
      .join(", "),
    label: only && nameOf(only),
    ring: total ? `conic-gradient(${arcs})` : undefined,
    reds: reds ? `▲${reds}` : undefined,
  };
}

/**
 * @param {(Casualty | Site)[]} members
 * @returns {[colour: string, count: number][]}
 */
function countByColour(members) {
  const counts = new Map(Object.keys(INKS).map((colour) => [colour, 0]));
  const add = (/** @type {string} */ given, /** @type {number} */ count) => {
    const colour = counts.has(given) ? given : "none";
    counts.set(colour, (counts.get(colour) ?? 0) + count);
  };
  for (const member of members) {
    if ("waiting" in member)
      for (const [colour, count] of Object.entries(member.waiting)) add(colour, count);
    else add(member.triage ?? "none", 1);
  }
  return [...counts].filter(([, count]) => count);
}

/**
 * @param {Hospital[]} members
 * @param {Words} words
 * @returns {MapSymbol}
 */
export function hospitalSymbol(members, words) {
  const names = members.map((site) =>
    site.state && site.state !== "open"
      ? `${nameOf(site)} (${words(`map.${site.state}`)})`
      : nameOf(site),
  );
  const states = members.map((site) => site.state ?? "open");
  const best = ["open", "filling", "full"].find((state) => states.includes(state)) ?? "closed";
  const others = members.length - 1;
  return {
    style: `hospital is-${best}${others ? " is-several" : ""}`,
    text: ["full", "closed"].includes(best) ? "✕" : "H",
    size: 18,
    title: names.join("\n"),
    label: members.map(nameOf).join(", "),
    remark: best === "open" ? undefined : words(`map.${best}`),
  };
}

/**
 * @param {Ambulance[]} members
 * @param {Words} words
 * @param {number} clock
 * @returns {MapSymbol}
 */
export function ambulanceSymbol(members, words, clock) {
  const said = members.map((unit) => remarks(unit, words, clock));
  const lines = members.map((unit, n) => [nameOf(unit), ...(said[n] ?? [])].join(" · "));
  // A group claims no more than is true of all in it.
  const all = (/** @type {(unit: Ambulance) => unknown} */ holds) => members.every(holds);
  const basis
    = ["fix", "base"].find((each) => all((unit) => (unit.basis ?? "base") === each)) ?? "estimate";
  const stale = basis === "fix" && !all((unit) => clock - (unit.since ?? clock) <= STALE_MINUTES);
  const states = [
    basis,
    stale && "stale",
    all((unit) => unit.out) && "out",
    all((unit) => unit.loaded) && "loaded",
  ];
  return {
    style: ["ambulance", ...states.filter(Boolean).map((state) => `is-${state}`)].join(" "),
    text: members.length > 1 ? `×${members.length}` : "✚",
    size: 18,
    lift: 18,
    title: lines.join("\n"),
    label: members.length <= 3 ? members.map(nameOf).join(", ") : undefined,
    remark: members.length === 1 ? said[0]?.join(" · ") : undefined,
  };
}

/**
 * @param {Ambulance} unit
 * @param {Words} words
 * @param {number} clock
 */
function remarks(unit, words, clock) {
  const age = unit.since == null ? null : Math.max(0, Math.floor(clock - unit.since));
  return [
    unit.out && words("map.out"),
    unit.basis === "estimate" && words("map.estimated"),
    age != null && (age ? words("map.fixAge", { count: age }) : words("map.fixNow")),
  ].filter(Boolean);
}

/**
 * @param {Pin[]} members
 * @returns {MapSymbol}
 */
export function pinSymbol(members) {
  const names = members
      .map((pin) => pin.name)
      .filter(Boolean)
      .join(", "),
    text = members.map((pin) => pin.text ?? "●").join(",");
  return { style: "pin", text, size: 20, lift: 20, title: names || text, label: names };
}
