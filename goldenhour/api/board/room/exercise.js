// An exercise's pace and, at its end, its result beside what the plan alone would have achieved.

import { h, redraw } from "../common/dom.js";
import { jobPath, request } from "../common/service.js";
import { button, card, table } from "../common/widgets.js";
import { figure, hasWords, t } from "../common/words.js";
import { fileButton } from "./closing.js";

/** @import {Room} from "./room.js" */

const PACES = [0, 1, 4, 10, 30];

export class Exercise {
  constructor(/** @type {Room} */ room) {
    this.room = room;
    this.path = jobPath(room.job, "/exercise");
    this.element = h("div");
    /** @type {Values | null} */
    this.progress = null;
  }

  async ask() {
    if (!this.room.incident.view.exercise || this.progress?.result) return;
    this.progress = await request("GET", this.path).catch(() => this.progress);
    this.draw();
  }

  async setPace(/** @type {number} */ pace) {
    await request("PATCH", this.path, { pace });
    await this.ask();
  }

  draw() {
    if (!this.progress) return;
    const { state, pace, result } = this.progress;
    const title = t("exercise.title");
    const paces =
      this.room.mayReport
      && ["running", "paused"].includes(state)
      && PACES.map((each) =>
        button(
          each ? t("exercise.times", { pace: each }) : t("exercise.pause"),
          () => this.setPace(each),
          { "aria-pressed": String(each === pace) },
        ),
      );
    const scores = Object.keys(result?.exercise ?? {}).filter((key) => hasWords(`score.${key}`));
    const rows = scores.map((key) => ({
      key,
      cells: [
        t(`score.${key}`),
        ...[result.exercise, result.plan_alone].map((score) =>
          score?.[key] == null ? "–" : figure(score[key]),
        ),
      ],
    }));
    const headings = [t("exercise.result"), t("exercise.yours"), t("exercise.plan_alone")];
    redraw(
      this.element,
      card(
        title,
        h("p.buttons", t(`exercise.${state}`), paces),
        result && [table(title, headings, rows), fileButton(this.room.job, "after_action")],
      ),
    );
  }
}
