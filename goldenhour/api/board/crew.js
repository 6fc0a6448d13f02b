"use strict";
// A crew's phone: the next stop, and large buttons.

const FINISHING = { pickup: ["Loaded", "picked_up"], treat: ["Treated", "treated"], deliver: ["Handed over", "delivered"] };
// After a tap the next stop's button appears under the same finger.
const DOUBLE_TAP_MS = 700;

class CrewScreen {
  constructor(grant) {
    this.element = h("div.narrow");
    this.outbox = new Outbox(grant, (sent, receipts) => {
      showRefusals(receipts);
      this.taps = this.taps.filter((tap) => !sent.some((event, n) => receipts[n].refused && this.same(tap, event)));
      this.draw();
    });
    // Taps count on the screen at once, and until the plan shows them.
    this.taps = this.outbox.waiting;
    this.tapped = 0;
    follow((_, orders) => {
      const changed = JSON.stringify(orders.mission) !== JSON.stringify(this.orders?.mission);
      if (changed && !orders.acknowledged) navigator.vibrate?.([300, 150, 300]);
      const open = (tap) => orders.stops.some((stop) => stop.casualties.includes(tap.casualty));
      this.taps = this.taps.filter((tap) => (tap.type === "mission" ? open(tap) : !changed && !orders.acknowledged));
      this.orders = orders;
      this.draw();
    });
  }

  same = (one, other) => one.type === other.type && one.state === other.state && one.casualty === other.casualty;

  tap(...events) {
    if (Date.now() - this.tapped < DOUBLE_TAP_MS) return;
    const { began, id } = this.orders;
    const stamped = events.map((event) => ({ ...event, ...(event.id ? {} : { ambulance: id }), ...(began && { at: minuteNow(began) }) }));
    this.tapped = Date.now();
    this.taps.push(...stamped);
    this.outbox.send(...stamped);
    this.draw();
  }

  reported(stop, ...states) {
    return this.taps.some((tap) => states.includes(tap.state) && stop.casualties.includes(tap.casualty)
      && (tap.state === "not_found" ? stop.casualties.length === 1 : tap.hospital === (stop.hospital ?? undefined)));
  }

  // Stops that share one order, such as two reds at one site, are one task.
  tasks() {
    const tasks = [];
    for (const stop of this.orders.stops.filter((s) => !this.reported(s, FINISHING[s.action][1], "not_found"))) {
      const last = tasks.at(-1);
      if (last?.order !== stop.order || stop.action === "deliver") tasks.push({ ...stop });
      else Object.assign(last, { casualties: [...last.casualties, ...stop.casualties], triage: [...last.triage, ...stop.triage] });
    }
    return tasks;
  }

  draw() {
    if (!this.orders) return;
    const { orders } = this, [next, ...later] = this.tasks();
    const untold = !orders.acknowledged && !this.taps.some((tap) => tap.type === "acknowledge");
    const service = () => confirm(orders.in_service ? "Report that you are out of service?" : "Report that you are back in service?")
      && this.tap({ type: "ambulance", id: orders.id, in_service: !orders.in_service });
    document.querySelector("h1").textContent = nameOf(orders);
    document.title = `${untold ? "NEW ORDERS: " : ""}${nameOf(orders)}`;
    fill(this.element,
      untold && h("div.alert", { role: "alert" }, "New orders",
        button("Understood", () => this.tap({ type: "acknowledge", ...orders.mission }), { class: "large" })),
      next ? this.task(next) : section("Next stop", h("p.order", {}, orders.in_service ? "Stand by" : "Out of service")),
      later.length > 0 && section("After that", h("ul", {}, later.map((stop) => h("li", {}, `${timeOf(orders.start, stop.arrive)} ${stop.order}`)))),
      button(orders.in_service ? "We are out of service" : "We are back in service", service));
  }

  task(stop) {
    const [label, state] = FINISHING[stop.action], geographic = stop.lat != null;
    const report = (what, people = stop.casualties) => () =>
      this.tap(...people.map((casualty) => ({ type: "mission", casualty, state: what, hospital: stop.hospital ?? undefined })));
    const arrived = stop.arrived || this.reported(stop, "arrived");
    const route = `https://www.google.com/maps/dir/?api=1&destination=${stop.lat},${stop.lon}`;
    return section("Next stop",
      h("p.order", { dir: "auto" }, stop.order),
      h("p", {}, byColour(stop.triage.map((triage) => ({ triage }))), stop.over_capacity && flag("the hospital is over capacity")),
      h("p", {}, stop.place, geographic ? `, ${stop.lat}, ${stop.lon}` : stop.x != null && `, x ${stop.x}, y ${stop.y}`,
        `. Due at ${timeOf(this.orders.start, stop.arrive)}.`),
      geographic && h("a.large", { href: /Android/.test(navigator.userAgent) ? `geo:0,0?q=${stop.lat},${stop.lon}` : route, target: "_blank" }, "Navigate"),
      !arrived && button("Arrived", report("arrived", stop.casualties.slice(0, 1)), { class: "large main" }),
      button(label, report(state), { class: arrived ? "large main" : "large" }),
      stop.action !== "deliver" && button("Not found", () => confirm("Report that they are not there?") && report("not_found")()));
  }
}
