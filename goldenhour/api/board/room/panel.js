// The place beside the map that holds one form, or the details of one thing, and its keys.

import { fill, h, redraw } from "../common/dom.js";
import { steadyButtons } from "../common/steady.js";
import { button, card } from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { tasksOf, unplanned } from "../field/tasks.js";
import { whatHappenedForm } from "../field/what-happened.js";
import { detailsCard } from "./details.js";
import { reportForm } from "./report-form.js";
import { explanationOf } from "./why.js";

/** @import {Choice} from "../map/types.js" */
/** @import {FormName} from "./report-form.js" */
/** @import {Room} from "./room.js" */

/**
 * @type {[FormName, string][]}
 */
const KEYS = [
  ["casualty", "c"],
  ["site", "s"],
  ["hospital", "h"],
  ["ambulance", "a"],
  ["road", "r"],
  ["pin", "p"],
  ["clock", "t"],
];

export class Panel {
  constructor(/** @type {Room} */ room) {
    this.room = room;
    /** @type {Choice | null} */
    this.choice = null;
    /** @type {(() => Content) | null} */
    this.explanation = null;
    /** @type {Element | null} */
    this.opener = null;
    this.buttons = h("div.buttons");
    this.form = h("div");
    this.details = h("div", { tabindex: "-1" });
    this.element = h("div.panel", this.form, this.details);
    addEventListener("keydown", (event) => this.pressed(event));
  }

  get offered() {
    const { clock, view } = this.room.incident;
    const setsTime = !clock.followsWallClock && !view.exercise;
    return this.room.mayReport ? KEYS.filter(([name]) => name !== "clock" || setsTime) : [];
  }

  pressed(/** @type {KeyboardEvent} */ event) {
    if (event.key === "Escape") return this.close();
    const typing =
      event.target instanceof Element && event.target.matches("input, select, textarea");
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = /^[ -~]$/.test(event.key) ? event.key : event.code.replace("Key", "").toLowerCase();
    const [name] = this.offered.find(([, each]) => each === key) ?? [];
    // A stray key must not throw away a form that is half filled in.
    if (name && !this.form.hasChildNodes()) this.openForm(name);
    else if (key === "/") this.room.search.input.focus();
    else return;
    event.preventDefault();
  }

  draw() {
    redraw(
      this.buttons,
      this.offered.map(([name, key]) =>
        button(
          [t(`form.${name}`), h("kbd", { "aria-hidden": "true" }, key)],
          () => this.openForm(name),
          { "aria-keyshortcuts": key },
        ),
      ),
    );
    redraw(this.details, this.choice && detailsCard(this.room, this.choice, this.explanation?.()));
    steadyButtons();
  }

  /** @param {Choice | null} choice @param {{reveal?: boolean}} [how] */
  show(choice, { reveal = true } = {}) {
    [this.choice, this.explanation] = [choice, null];
    this.room.map.map.select(choice, { reveal });
    this.room.search.clear();
    this.draw();
    if (!choice || !reveal) return;
    this.details.focus({ preventScroll: true });
    this.details.scrollIntoView({ block: "nearest" });
  }

  async explain() {
    const { choice } = this;
    const explanation = choice && (await explanationOf(this.room, choice));
    if (choice === this.choice) this.explanation = explanation;
    this.draw();
  }

  /** @param {string} label @param {FormName} name @param {string} [id] */
  formButton(label, name, id) {
    const open = () => this.openForm(name, id);
    return this.room.mayReport && button(label, open, { "data-key": `${name} ${id}` });
  }

  /** @param {FormName} name @param {string} [id] */
  openForm(name, id) {
    this.open(t(`form.${name}`), () => reportForm(this.room, name, id));
  }

  openWhatHappened(/** @type {CrewRow} */ crew) {
    const { room } = this;
    const { incident } = room;
    this.open(`${nameOf(crew)}: ${t("happened.title")}`, () =>
      whatHappenedForm({
        ambulance: crew.id,
        task: tasksOf(crew.orders.stops)[0] ?? unplanned(crew.orders),
        places: {
          hospitals: [...incident.hospitals.values()],
          sites: [...incident.sites.values()],
        },
        clock: incident.clock,
        idOf: (text) => incident.idOf("casualty", text),
        send: ({ events }) => room.report(events),
        close: () => this.close(),
      }),
    );
  }

  /** @param {string} title @param {() => HTMLElement} make */
  open(title, make) {
    this.opener = document.activeElement;
    this.room.map.stopPicking();
    fill(this.form, card(title, make()));
    /** @type {HTMLElement | null} */
    const first =
      this.form.querySelector("[autofocus]") ?? this.form.querySelector("input, select");
    first?.focus();
    steadyButtons();
  }

  close() {
    const hadForm = this.form.hasChildNodes();
    fill(this.form);
    this.room.map.stopPicking();
    if (!hadForm) return this.show(null);
    const { opener } = this;
    if (opener instanceof HTMLElement && !opener.matches("input"))
      opener.focus({ preventScroll: true });
    steadyButtons();
  }
}
