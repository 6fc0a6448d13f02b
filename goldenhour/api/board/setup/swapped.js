// Notices a table that has been put in another's place. Both would have names and positions, so
// hospitals could otherwise be read as casualties.

import { t } from "../common/words.js";
import { folded } from "../map/folding.js";

const HEADER_BYTES = 2000;
/** Words that give a table away, in its file's name or among its columns. */
const SIGNS = {
  hospitals: /\b(hospital(s|es)|hastane\w*|facilities|beds|bays|helipad|camas|yatak)\b/,
  ambulances: /\b(ambulanc[ei]a?s|ambulans\w*|fleet|flota|vehicles|units|callsign)\b/,
  casualties:
    /\b(casualties|patients|calls|sites|victim\w+|yarali\w*|triage|red|yellow|deadline)\b/,
};

/** @param {File} file */
async function kindsOf(file) {
  const isText = /\.(csv|tsv|txt)$/i.test(file.name);
  const header = isText ? (await file.slice(0, HEADER_BYTES).text()).split("\n")[0] : "";
  const words = folded(`${file.name} ${header}`).replaceAll("_", " ");
  return Object.entries(SIGNS)
    .filter(([, sign]) => sign.test(words))
    .map(([kind]) => kind);
}

/** Returns a question about the first file that looks like another kind, and not like its own. */
export async function misplacedFile(/** @type {Values} */ files) {
  for (const kind of Object.keys(SIGNS).filter((each) => files[each])) {
    const kinds = await kindsOf(files[kind]);
    if (kinds.length === 0 || kinds.includes(kind)) continue;
    return t("tables.ask_swapped", {
      file: files[kind].name,
      given: t(`file.${kind}`),
      likely: t(`file.${kinds[0]}`),
    });
  }
  return null;
}
