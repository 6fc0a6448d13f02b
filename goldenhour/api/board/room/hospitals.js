// The hospitals, the worst first.

import { h } from "../common/dom.js";
import { countedCard, flag, forecast, remark, table } from "../common/widgets.js";
import { figure, t } from "../common/words.js";
import { baysOf, statusOf, waitingAt } from "../field/ward.js";

/** @import {Clock} from "../common/clock.js" */
/** @import {Room} from "./room.js" */

const STALE_MINUTES = 30;
const FIRST = 8;

/** Says for how long a hospital has not reported, if that is too long. */
export function silenceOf(/** @type {HospitalRow} */ ward, /** @type {Clock} */ clock) {
  const count = Math.floor(clock.now - (ward.heard_at ?? 0));
  return count >= STALE_MINUTES && t("hospitals.silent", { count });
}

export const willFill = (/** @type {HospitalRow} */ { free_beds: free, expected }) =>
  free != null && expected > 0 && expected >= free;

/** Compared item by item. A hospital that has no part in the incident comes last, even if shut. */
function troubleOf(/** @type {HospitalRow} */ ward) {
  const waiting = Object.values(ward.waiting ?? {}).reduce((sum, count) => sum + count, 0);
  const involved = ward.heard_at != null || ward.present + ward.expected > 0;
  const shut = ward.status !== "open" || ward.free_beds === 0;
  return [
    involved,
    ward.evacuated,
    shut,
    waiting / (ward.bays ?? 1),
    ward.expected_wait,
    willFill(ward),
    ward.present + ward.expected,
  ].map(Number);
}

export function expectedAt(/** @type {HospitalRow} */ ward) {
  return (
    ward.expected > 0
    && forecast(
      [
        t("hospitals.more", { count: ward.expected }),
        ward.expected_wait > 0 && t("hospitals.wait", { count: ward.expected_wait }),
        willFill(ward) && t("hospitals.will_fill"),
      ]
        .filter(Boolean)
        .join(" · "),
    )
  );
}

export function hospitalsCard(/** @type {Room} */ room) {
  const { hospitals, clock } = room.incident;
  const title = t("hospitals.title");
  const ranked = [...hospitals.values()].map((ward) => ({ ward, trouble: troubleOf(ward) }));
  ranked.sort(
    (one, other) =>
      other.trouble.map((part, place) => part - one.trouble[place]).find(Boolean) ?? 0,
  );
  const { shown, more } = room.some(
    "hospitals",
    ranked.map(({ ward }) => ward),
    FIRST,
  );
  const headings = [
    "field.hospital",
    "hospitals.here",
    "ward.free_beds",
    "ward.bays",
    "forecast.title",
  ].map((key) => t(key));
  const rows = shown.map((ward) => ({
    key: ward.id,
    cells: [
      [
        room.link("hospital", ward.id),
        ward.status !== "open" && flag(statusOf(ward)),
        silenceOf(ward, clock) && remark(silenceOf(ward, clock)),
      ],
      figure(ward.present),
      ward.free_beds == null ? "–" : figure(ward.free_beds),
      [
        ward.bays == null && ward.in_care == null ? "–" : baysOf(ward),
        ward.waiting && h("div", t("field.waiting"), ": ", waitingAt(ward)),
      ],
      expectedAt(ward),
    ],
  }));
  return countedCard(title, hospitals.size, table(title, headings, rows), more);
}
