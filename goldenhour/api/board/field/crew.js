// A crew's phone: one order, and large buttons that say what happened.

import { Clock } from "../common/clock.js";
import { fill, h, redraw } from "../common/dom.js";
import { entitle, notice } from "../common/notices.js";
import { jobPath, request } from "../common/service.js";
import { reportButton, steadyButtons } from "../common/steady.js";
import { recall, remember } from "../common/storage.js";
import { writtenPosition } from "../common/typed.js";
import {
  button,
  card,
  chip,
  chips,
  flag,
  forecast,
  particulars,
  patientName,
  remark,
  tally,
  warning,
} from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { PositionSender } from "./position.js";
import { effectOf, ordersAfter, standingTaps } from "./taps.js";
import {
  eventsFor,
  FINISHED_AS,
  missionOf,
  orderOf,
  reportOf,
  siteOf,
  tasksOf,
  unplanned,
} from "./tasks.js";
import { whatHappenedForm } from "./what-happened.js";

/** @import {Outbox} from "../common/outbox.js" */
/** @import {Alarm} from "./alarm.js" */
/** @import {Effect, Tap} from "./taps.js" */
/** @import {Task} from "./tasks.js" */

const PLACES_MS = 60000;

export class CrewScreen {
  /** @param {{job: string, subject: string, outbox: Outbox, alarm: Alarm | null}} session */
  constructor({ job, subject, outbox, alarm }) {
    this.job = job;
    this.ambulance = subject;
    this.outbox = outbox;
    this.alarm = alarm;
    this.source = { event: "orders", path: `/ambulances/${encodeURIComponent(subject)}` };
    this.position = new PositionSender(job, subject, () => this.draw());
    /** @type {CrewOrders | null} As the service last gave them. */
    this.given = null;
    /** @type {Task | null} The task that new orders took off the screen before it was reported. */
    this.replaced = null;
    this.placesAskedAt = 0;
    this.alert = h("div", { role: "alert" });
    this.form = h("div");
    this.body = h("div");
    this.element = h("div.narrow.crew", this.alert, this.form, this.body);
  }

  /** @returns {Tap[]} */
  get taps() {
    const path = jobPath(this.job, "/events");
    return /** @type {Tap[]} */ (this.outbox.clicks.filter((click) => click.path === path));
  }

  show(/** @type {CrewOrders} */ given) {
    const before = this.given && ordersAfter(this.given, this.taps);
    const [was] = tasksOf(before?.stops ?? []);
    const [now] = tasksOf(ordersAfter(given, this.taps).stops);
    const isNew = before?.acknowledged && !given.acknowledged;
    if (was && isNew && !isDone(was, given) && (!now || orderOf(was) !== orderOf(now))) {
      this.replaced = was;
    }
    this.given = given;
    this.draw();
  }

  close() {
    this.position.follow(false);
    this.alarm?.ring(false);
  }

  draw() {
    if (!this.given) return;
    const orders = ordersAfter(this.given, this.taps);
    const [task, ...later] = tasksOf(orders.stops);
    const untold = !orders.acknowledged && orders.in_service && !orders.ended;
    const takesPositions = orders.geographic && !orders.ended && !orders.exercise;
    entitle(nameOf(orders), { exercise: orders.exercise, urgent: untold && t("crew.new_orders") });
    notice("ended", orders.ended && t("incident.ended"), "warning");
    this.alarm?.ring(untold);
    this.position.follow(takesPositions);
    this.keepPlaces();
    redraw(this.alert, untold && this.newOrders(orders));
    this.body.hidden = this.form.hasChildNodes();
    redraw(
      this.body,
      orders.ended
        ? card(t("crew.order"), h("p.order", t("incident.over")))
        : [
            this.taskCard(orders, task),
            this.replaced && this.replacedCard(this.replaced),
            this.lastTap(orders),
            later.length > 0 && this.laterCard(orders, later),
            h("p.buttons", this.serviceButton(orders), takesPositions && this.position.control()),
          ],
    );
    steadyButtons();
  }

  /** The names of hospitals and sites are kept, so that the form has them offline. */
  keepPlaces() {
    if (Math.abs(Date.now() - this.placesAskedAt) < PLACES_MS) return;
    this.placesAskedAt = Date.now();
    request("GET", jobPath(this.job, "/places")).then(
      (places) => remember("places", { job: this.job, places }),
      () => {},
    );
  }

  /** @param {string} label @param {IncidentEvent[]} events @param {Effect} [effect] */
  click(label, events, effect = {}) {
    const clock = new Clock(/** @type {CrewOrders} */ (this.given));
    const at = clock.followsWallClock ? clock.now : null;
    const note = { effect, before: this.given };
    if (events[0].type !== "acknowledge") this.replaced = null;
    const timed = at === null ? label : `${clock.time(events[0].at ?? at)} ${label}`;
    return { path: jobPath(this.job, "/events"), label: timed, events, at, note };
  }

  newOrders(/** @type {CrewOrders} */ orders) {
    const events = [{ type: "acknowledge", ambulance: orders.id, ...orders.mission }];
    const mission = missionOf(orders);
    const send = () => this.outbox.send(this.click(t("did.acknowledge", { mission }), events));
    return h(
      "div.new-orders",
      h("h2", t("crew.new_orders")),
      h("p", { dir: "auto" }, mission),
      reportButton(t("tap.acknowledge"), events, send, { class: "large" }),
    );
  }

  /** @param {Task} task @param {string} state @param {string} [style] */
  tapButton(task, state, style = "large") {
    const events = eventsFor(this.ambulance, task, state);
    const effect = effectOf(task, state, task.people);
    const send = () => this.outbox.send(this.click(reportOf(task, state), events, effect));
    return reportButton(t(`tap.${state}`), events, send, { class: style });
  }

  nobodyButton(/** @type {Task} */ task) {
    const site = siteOf(task);
    const { ambulance } = this;
    const { place } = task;
    const events = site
      ? [{ type: "mission", ambulance, state: "not_found", site }]
      : eventsFor(ambulance, task, "not_found");
    const effect = effectOf(task, "not_found", task.people);
    const send = () =>
      confirm(t(site ? "crew.ask_empty" : "crew.ask_not_found", { place }))
      && this.outbox.send(this.click(t("did.nobody", { place }), events, effect));
    return reportButton(t("tap.nobody"), events, send);
  }

  /** @param {CrewOrders} orders @param {Task | undefined} task */
  taskCard(orders, task) {
    const other = button(t("happened.open"), () => this.openForm(task ?? unplanned(orders)));
    const aboard =
      orders.aboard.length > 0 && h("p", t("crew.aboard"), " ", chips(tally(orders.aboard)));
    const stranded = orders.no_hospital && warning(t(`order.${orders.no_hospital}`));
    if (!task) {
      const order =
        orders.aboard.length > 0 && orders.in_service
          ? t("order.await_hospital")
          : t(orders.in_service ? "order.stand_by" : "order.out");
      return card(t("crew.order"), h("p.order", order), stranded, aboard, h("p", other));
    }
    const named = task.people.filter((p) => p.name || p.tag || p.child || p.needs?.length);
    const time = new Clock(orders).time(task.arrive);
    return card(
      t("crew.order"),
      h("p.order", { dir: "auto" }, orderOf(task)),
      stranded,
      named.length < task.people.length && h("p", chips(tally(task.people))),
      named.map((p) => h("p", chip(p), " ", h("bdi", patientName(p)), particulars(p))),
      task.action !== "deliver" && aboard,
      task.over_capacity && h("p", flag(t("crew.over_capacity"))),
      h(
        "p.remark",
        h("bdi", { dir: "ltr" }, writtenPosition(task)),
        " ",
        !task.arrived && forecast(t("crew.expected", { time })),
      ),
      !task.arrived && [navigation(task), this.tapButton(task, "arrived", "large main")],
      this.tapButton(task, FINISHED_AS[task.action], task.arrived ? "large main" : "large"),
      h("p.buttons", other, task.action !== "deliver" && this.nobodyButton(task)),
    );
  }

  replacedCard(/** @type {Task} */ task) {
    return card(
      t("crew.replaced"),
      h("p", { dir: "auto" }, orderOf(task)),
      button(t("crew.report_replaced"), () => this.openForm(task)),
    );
  }

  lastTap(/** @type {CrewOrders} */ orders) {
    const tap = standingTaps(this.taps, orders).at(-1);
    return (
      tap
      && card(
        t("crew.last_report"),
        h("p", { dir: "auto" }, tap.label),
        reportButton(t("action.take_back"), tap.id, () => this.outbox.takeBack(tap)),
      )
    );
  }

  /** @param {CrewOrders} orders @param {Task[]} later */
  laterCard(orders, later) {
    const clock = new Clock(orders);
    return card(
      t("crew.later"),
      remark(t("crew.later_may_change")),
      h(
        "ul.lines",
        later.map((task) =>
          h("li", orderOf(task), " ", forecast(t("time.about", { time: clock.time(task.arrive) }))),
        ),
      ),
    );
  }

  serviceButton(/** @type {CrewOrders} */ { id, in_service: inService }) {
    const events = [{ type: "ambulance", id, in_service: !inService }];
    const label = t(inService ? "tap.out" : "tap.back");
    const send = () =>
      (!inService || confirm(t("crew.ask_out"))) && this.outbox.send(this.click(label, events));
    return reportButton(label, events, send);
  }

  openForm(/** @type {Task | undefined} */ task) {
    const kept = recall("places", null);
    const given = /** @type {CrewOrders} */ (this.given);
    const close = () => {
      fill(this.form);
      this.draw();
    };
    fill(
      this.form,
      card(
        t("happened.title"),
        whatHappenedForm({
          ambulance: this.ambulance,
          task,
          places: kept?.job === this.job ? kept.places : { hospitals: [], sites: [] },
          clock: new Clock(given),
          send: ({ label, events, state, people }) =>
            this.outbox.sendAndWait(this.click(label, events, effectOf(task, state, people))),
          close,
        }),
      ),
    );
    this.draw();
    this.form.querySelector("select")?.focus();
  }
}

/** Whether someone else, such as the dispatcher, has reported a task for the crew. */
function isDone(/** @type {Task} */ task, /** @type {CrewOrders} */ { aboard }) {
  const isAboard = task.people.some(({ id }) => aboard.some((person) => person.id === id));
  return task.action === "deliver" ? !isAboard : isAboard;
}

function navigation(/** @type {Task} */ { lat, lon }) {
  const href = /Android/.test(navigator.userAgent)
    ? `geo:0,0?q=${lat},${lon}`
    : `https://www.google.com/maps/dir/?api=1&destination=${lat},${lon}`;
  const attributes = { href, target: "_blank", rel: "noreferrer" };
  return lat != null && h("a.button.large", attributes, t("crew.navigate"));
}
