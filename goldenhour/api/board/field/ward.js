// What a hospital last reported of itself, on its own screen and on the dispatcher's.

import { chips, facts } from "../common/widgets.js";
import { figure, t } from "../common/words.js";

/** @import {Clock} from "../common/clock.js" */

export function statusOf(/** @type {Schema<"Ward">} */ ward) {
  return t(`status.${ward.evacuated ? "evacuated" : ward.status}`);
}

export function baysOf(/** @type {Schema<"Ward">} */ { bays, in_care: used }) {
  if (bays == null) return used == null ? t("ward.no_limit") : t("ward.in_use", { used });
  return used == null ? figure(bays) : t("ward.in_use_of", { used, bays });
}

export function waitingAt(/** @type {Schema<"Ward">} */ { waiting }) {
  const counts = Object.entries(waiting ?? {}).filter(([, count]) => count > 0);
  return waiting && (counts.length > 0 ? chips(counts) : figure(0));
}

/** @param {Schema<"Ward">} ward @param {Clock} clock */
export function wardFacts(ward, clock) {
  return facts(
    [t("field.status"), statusOf(ward)],
    [t("ward.free_beds"), ward.free_beds == null ? t("ward.no_limit") : figure(ward.free_beds)],
    [t("ward.bays"), baysOf(ward)],
    [t("field.waiting"), waitingAt(ward)],
    [t("ward.heard"), ward.heard_at == null ? t("ward.never") : clock.time(ward.heard_at)],
  );
}
