"use strict";
// The incident room's screen. A viewer gets it without the means to change anything.

// A search publishes many plans a second, and nobody can read that fast.
const REDRAW_MS = 1500;

class RoomScreen {
  constructor(grant) {
    this.log = new IncidentLog();
    this.overview = new Overview({
      actions: (kind, record) => this.reports && [kind === "ambulance" && this.finishing(record), this.reports.actions(kind, record)],
      reported: (site) => this.log.staleness(site, this.overview.view.clock),
    });
    [this.attention, this.entries] = [h("div"), h("div")];
    this.ordersSince = new Map();
    if (grant.role !== "viewer") {
      this.outbox = new Outbox(grant, (sent, receipts) => showRefusals(receipts) || this.confirmed(receipts.at(-1), sent.at(-1)));
      this.reports = new Reports(this.overview, (event) => this.report(event));
      this.overview.side.prepend(this.reports.element);
    }
    this.overview.side.append(this.attention);
    this.element = h("div", {}, this.overview.element, section("Log", button("Download the log", downloadLog), this.entries),
      grant.role === "administrator" && linksSection((kind, text) => this.reports.idOf(kind, text)));
    follow((kind, data) => {
      if (kind === "event") this.log.add(data);
      else this.status = data;
      this.refresh();
    }, "0-");
  }

  // A form waits for the answer, so that a refused report can be corrected where it was typed.
  async report(event) {
    const keyed = { ...event, key: newKey() };
    try {
      this.confirmed(await request("POST", jobPath("/events"), keyed), event);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      this.outbox.send(keyed);
    }
  }

  confirmed({ number: stored, dependents }, { type, id }) {
    tell(`Stored as event ${stored}${id ? `: ${type} ${id}` : ""}. `, dependents.length > 0 && `Events ${dependents.join(", ")} now have no effect. `,
      button("Undo", () => this.outbox.send({ type: "undo", number: stored })));
  }

  // A button's key holds the events that it sends, so that new orders make a new button.
  sending(label, events) {
    return this.outbox && button(label, () => this.outbox.send(...events), { "data-key": JSON.stringify(events) });
  }

  // For a crew that reports by radio: the end of its next stop.
  finishing(unit) {
    const stop = unit.stops.find(({ state }) => !FINISHED.includes(state));
    if (!stop) return null;
    const [label, state] = FINISHING[stop.action], hospital = stop.casualties ? stop.place.id : undefined;
    return this.sending(label, (stop.casualties ?? [stop.place.id]).map((casualty) => ({ type: "mission", ambulance: unit.id, casualty, hospital, state })));
  }

  // The newest come first, or a new red's order would be lost among hundreds of old ones.
  untold({ ambulances, outOfService, events }) {
    for (const { id, mission } of ambulances) {
      const orders = JSON.stringify(mission);
      if (this.ordersSince.get(id)?.orders !== orders) this.ordersSince.set(id, { orders, events });
    }
    const since = (unit) => this.ordersSince.get(unit.id).events;
    return ambulances.filter((unit) => !unit.told && !outOfService.includes(unit.id)).sort((a, b) => since(b) - since(a));
  }

  async refresh() {
    this.stale = true;
    if (this.busy) return;
    for (this.busy = true; this.stale; await pause(REDRAW_MS)) {
      this.stale = false;
      const view = await request("GET", jobPath("/view")).catch((error) => {
        this.stale = !(error instanceof Refusal);
        trouble("view", `The plan cannot be fetched. ${error.message}`);
      });
      if (view) this.draw(withStart(view));
    }
    this.busy = false;
  }

  draw(raw) {
    const { overview, status } = this, send = this.outbox && ((...events) => this.outbox.send(...events));
    overview.show(raw);
    const { view, link } = overview, behind = this.log.entries.length - view.events;
    const state = { idle: "up to date", solving: "improving the plan", queued: "waiting for the farm" }[status?.state] ?? status?.state;
    document.title = document.querySelector("h1").textContent = view.title;
    fill(document.getElementById("clock"), `${view.time(view.clock)}, revision ${view.revision}, ${state ?? ""}`,
      behind > 0 && `; ${counted(behind, "report")} not yet in the plan`);
    trouble("view", status?.error && `Planning has failed: ${status.error}`);
    trouble("ended", status?.state === "cancelled" && "This incident has ended, and takes no more reports.");
    this.reports?.offer(view);
    const untold = this.untold(view);
    const told = (unit) => ({ type: "acknowledge", ambulance: unit.id, ...unit.mission });
    fill(this.attention,
      view.overdue.length > 0 && section("Overdue crews", table("Overdue", ["Ambulance", "Silent", ""], view.overdue,
        (late) => [link("ambulance", late.ambulance), flag(`${number(late.minutes, 0)} min overdue`), this.finishing(view.find.ambulance.get(late.ambulance))])),
      section("Orders to pass on", untold.length > 1 && this.sending("All told", untold.map(told)), table("Orders to pass on", ["Ambulance", "Orders", ""], untold,
        (unit) => [link("ambulance", unit.id), overview.mission(unit.mission), this.sending("Told", [told(unit)])], "Every crew has its orders.")));
    fill(this.entries, this.log.draw(view, send));
  }
}
