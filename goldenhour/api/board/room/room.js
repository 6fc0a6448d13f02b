// The dispatcher's screen: what needs me now, who is where, and what happens next. A viewer gets
// it without the means to change anything.

import { addressOf, go } from "../common/address.js";
import { BoardMap } from "../common/board-map.js";
import { fill, h, redraw, the } from "../common/dom.js";
import { entitle, notice } from "../common/notices.js";
import { Outbox } from "../common/outbox.js";
import { jobPath, presetPath, Refusal, request } from "../common/service.js";
import { reportButton, steadyButtons } from "../common/steady.js";
import { noteLine } from "../common/watch.js";
import { button } from "../common/widgets.js";
import { t } from "../common/words.js";
import { linksCard } from "../setup/links.js";
import { attentionCard } from "./attention.js";
import { closingCard } from "./closing.js";
import { crewsCard } from "./crews.js";
import { described } from "./describe.js";
import { Exercise } from "./exercise.js";
import { hospitalsCard } from "./hospitals.js";
import { Incident } from "./incident.js";
import { logCard } from "./log.js";
import { outlookCards } from "./outlook.js";
import { Panel } from "./panel.js";
import { patientsCard, placesCard } from "./patients.js";
import { Policy } from "./policy.js";
import { presentTiles } from "./present.js";
import { sceneOf } from "./scene.js";
import { Search } from "./search.js";

/** @import {Kind} from "../map/types.js" */

const ASKING_MS = 1000;
/** A report's plan follows within this time, so the screen asks again sooner. */
const AFTER_A_REPORT_MS = 300;
const HELD_EVERY = 3;
/** With no news, ages and estimated positions still move. */
const DRAWINGS_A_MINUTE = 6;
const MORE_ROWS = 100;

/**
 * It asks every second and holds no stream, so any number of tabs can be open.
 */
export async function openRoom(/** @type {Grant} */ grant, /** @type {string} */ job) {
  /** @type {Room | null} */
  let room = null;
  let since = "";
  let wake = () => {};
  if (!grant.job) the("nav").prepend(h("a", { href: addressOf({ home: "1" }) }, t("home.title")));
  document.addEventListener("visibilitychange", () => wake());
  for (let round = 0; ; round++) {
    const began = performance.now();
    const view = await request("GET", jobPath(job, `/view?since=${since}`)).catch((error) => error);
    noteLine(view instanceof Error ? view : null);
    if (view instanceof Refusal) return;
    if (view instanceof Error) {
      redraw(the("#clock"), t("plan.unknown"));
    } else {
      since = view.version;
      room?.incident.take(view);
      room ??= new Room(grant, job, new Incident(view), () => wake());
      room.draw();
      if (round % HELD_EVERY === 0) room.askForMore();
    }
    const usual = view.status?.events_waiting ? AFTER_A_REPORT_MS : ASKING_MS;
    await new Promise((done) => {
      wake = () => done(null);
      setTimeout(done, Math.max(usual, Math.min(2 * (performance.now() - began), 3 * ASKING_MS)));
    });
  }
}

export class Room {
  /** @param {Grant} grant @param {string} job @param {Incident} incident @param {() => void} ask */
  constructor(grant, job, incident, ask) {
    this.grant = grant;
    this.job = job;
    this.incident = incident;
    this.outbox = grant.role === "viewer" ? null : new Outbox(grant, { offersUndo: true });
    if (this.outbox) this.outbox.onChange = ask;
    /** @type {Schema<"HeldReport">[]} */
    this.held = [];
    /** @type {Map<string, number>} How many rows of each list the reader has asked for. */
    this.lengths = new Map();
    this.drawn = { version: "", moment: -1, roads: JSON.stringify(incident.view.roads) };
    this.map = new BoardMap(job, (choice) => this.panel.show(choice, { reveal: false }));
    this.panel = new Panel(this);
    this.search = new Search(this);
    this.policy = new Policy(this);
    this.exercise = new Exercise(this);
    this.parts = {
      tiles: h("div"),
      crews: h("div"),
      places: h("div"),
      patients: h("div.late"),
      end: h("div"),
    };
    const { tiles, crews, places, patients, end } = this.parts;
    const subjects = () => ({
      crews: incident.crews.values(),
      hospitals: incident.hospitals.values(),
    });
    const links = this.mayReport && linksCard(jobPath(job), grant, subjects);
    fill(
      the("main"),
      h("div.toolbar", this.panel.buttons, this.search.element),
      this.search.results,
      this.exercise.element,
      tiles,
      h(
        "div.columns.room",
        h("div", this.panel.element, crews, patients),
        h(
          "div",
          h("section.card.map", { "aria-label": t("room.map") }, this.map.element),
          places,
          h("div.late", this.policy.element, end, links),
        ),
      ),
    );
  }

  get mayReport() {
    return Boolean(this.outbox) && !this.incident.view.ended;
  }

  /** @param {{anyway?: boolean}} [when] Unless asked, it draws only if something is new. */
  draw({ anyway = false } = {}) {
    const { incident, parts, drawn } = this;
    const { view, clock } = incident;
    this.drawHeader();
    const isNew =
      drawn.version !== view.version || drawn.moment !== Math.floor(clock.now * DRAWINGS_A_MINUTE);
    if (!isNew && !anyway) return;
    redraw(parts.tiles, presentTiles(this));
    redraw(parts.crews, attentionCard(this), crewsCard(this));
    redraw(parts.places, placesCard(this), hospitalsCard(this), logCard(this));
    redraw(parts.patients, patientsCard(this));
    redraw(parts.end, outlookCards(this), closingCard(this));
    for (const part of [this.panel, this.search, this.policy, this.exercise]) part.draw();
    this.map.geographic = view.geographic;
    if (isNew) this.map.show(sceneOf(incident));
    const roads = JSON.stringify(view.roads);
    if (roads !== drawn.roads) this.map.map.refresh();
    this.drawn = {
      version: view.version,
      moment: Math.floor(clock.now * DRAWINGS_A_MINUTE),
      roads,
    };
    steadyButtons();
    document.body.dataset.drawn = view.version;
  }

  drawHeader() {
    const { view, clock } = this.incident;
    const { state = "queued", events_waiting: count } = view.status;
    entitle(view.title ?? t("incident.unnamed"), { exercise: view.exercise });
    const plan = count ? t("plan.behind", { count }) : t(`plan.${state}`);
    redraw(the("#clock"), h("b", clock.time(view.ended ? view.clock : clock.now)), " ", plan);
    notice("ended", state === "cancelled" && t("incident.ended"), "warning");
    notice("failed", state === "failed" && t("incident.failed"));
  }

  async askForMore() {
    this.exercise.ask();
    if (this.grant.preset) this.noticeOtherIncident(this.grant.preset).catch(() => {});
    if (!this.mayReport) return;
    request("GET", "v1/farm").then(
      (farm) => notice("disk", farm.disk_full && t("refused.disk_full")),
      () => {},
    );
    const held = await request("GET", jobPath(this.job, "/held")).catch(() => this.held);
    if (JSON.stringify(held) === JSON.stringify(this.held)) return;
    this.held = held;
    this.draw({ anyway: true });
  }

  /** A real incident must not go unseen behind an exercise, or behind one that has ended. */
  async noticeOtherIncident(/** @type {string} */ preset) {
    /** @type {Schema<"Standby">} */
    const { incident } = await request("GET", presetPath(preset, "/standby"));
    const isOther = incident && !incident.exercise && incident.id !== this.job;
    notice(
      "other",
      isOther && [
        t("presets.running", { name: incident.name }),
        " ",
        button(t("preset.open"), () => go({ job: incident.id })),
      ],
    );
  }

  /** @param {IncidentEvent[]} events @param {string} [label] */
  click(events, label = described(events, this.incident)) {
    const { clock } = this.incident;
    const at = clock.followsWallClock ? clock.now : null;
    return { path: jobPath(this.job, "/events"), label, events, at };
  }

  /** Sends a form's events, and throws if they are refused. */
  async report(/** @type {IncidentEvent[]} */ events) {
    await this.outbox?.sendAndWait(this.click(events));
  }

  /** @param {string} label @param {IncidentEvent[]} events @param {Record<string, any>} [marks] */
  sendButton(label, events, marks = {}) {
    const send = () => this.outbox?.send(this.click(events));
    return this.mayReport && reportButton(label, events, send, marks);
  }

  /** @param {Kind} kind @param {string | null | undefined} id */
  link(kind, id) {
    return (
      id
      && button(this.incident.name(kind, id), () => this.panel.show({ kind, id }), {
        class: "link",
        dir: "auto",
        "data-key": `${kind} ${id}`,
      })
    );
  }

  /**
   * Returns the first of a long list, and a button for more.
   * @template Item
   * @param {string} list
   * @param {Item[]} items
   * @param {number} first
   */
  some(list, items, first) {
    const length = this.lengths.get(list) ?? first;
    const count = items.length - length;
    const lengthen = () => {
      this.lengths.set(list, length + MORE_ROWS);
      this.draw({ anyway: true });
    };
    const more = count > 0 && h("p", button(t("action.more_rows", { count }), lengthen));
    return { shown: items.slice(0, length), more };
  }
}
