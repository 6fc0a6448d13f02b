/** @type {Record<string, string>} Letters that Unicode does not take apart. */
const PLAIN = {
  ı: "i",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  ħ: "h",
  ß: "ss",
  æ: "ae",
  œ: "oe",
  þ: "th",
  ς: "σ",
};

/**
 * Returns text as a search compares it, so that "kadikoy" finds "KADIKÖY" and "obrien" finds
 *   "O’Brien".
 * @param {string} text
 */
export function folded(text) {
  const bare = text
    .replace(/['’‘ʼʻ`´]/g, "")
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "");
  return bare.replace(/[ıøłđðħßæœþς]/g, (letter) => PLAIN[letter] ?? letter);
}
