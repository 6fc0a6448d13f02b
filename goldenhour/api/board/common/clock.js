// Between an incident's minutes and the times of day that its clocks show.

import { trueTime } from "./service.js";
import { t } from "./words.js";

const DAY = 24 * 60;
const MS = 60000;

/**
 * @typedef {Pick<Schema<"View">, "start" | "began" | "clock_changes"> & {clock?: number}} Timed
 */

export class Clock {
  constructor(/** @type {Timed} */ timed) {
    this.timed = timed;
    this.followsWallClock = timed.began != null;
    this.hasTimesOfDay = this.followsWallClock || timed.start != null;
  }

  get now() {
    const { began, clock = 0 } = this.timed;
    return began == null ? clock : Math.max(0, Math.round((trueTime() - 1000 * began) / 600) / 100);
  }

  /** Returns the minutes since midnight, on the first day, that clocks show at this minute. */
  shown(/** @type {number} */ minute) {
    const { start, began, clock_changes: changes = [] } = this.timed;
    if (start == null) {
      const moment = new Date(1000 * (began ?? 0) + minute * MS);
      return 60 * moment.getHours() + moment.getMinutes();
    }
    const [hours, minutes, seconds] = start.slice(11).split(":").map(Number);
    const shift = changes.filter((change) => change.minute <= minute).at(-1)?.shift ?? 0;
    return Math.floor(60 * hours + minutes + seconds / 60 + minute + shift + 1e-6);
  }

  time(/** @type {number} */ minute) {
    if (!this.hasTimesOfDay) return t("time.minute", { minute: Math.round(minute) });
    const shown = (this.shown(minute) + DAY) % DAY;
    return [Math.floor(shown / 60), shown % 60].map((n) => String(n).padStart(2, "0")).join(":");
  }

  /** Returns the minute nearest to now at which clocks show this time, or null if none has. */
  minuteOf(/** @type {number} */ sinceMidnight) {
    const now = this.now;
    for (let away = 0; away <= DAY; away++) {
      const found = [now - away, now + away].find(
        (minute) => minute > -1 && this.shown(Math.max(0, minute)) % DAY === sinceMidnight,
      );
      if (found !== undefined) return Math.max(0, Math.round(100 * found) / 100);
    }
    return null;
  }

  /** Says for how long something has lasted. */
  since(/** @type {number} */ minute) {
    return t("time.minutes", { count: Math.max(0, Math.floor(this.now - minute)) });
  }
}
