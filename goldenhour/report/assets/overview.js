"use strict";
// The commander's picture. The report page shows it once, and the board after every new plan.

const MOST_MATCHES = 8;

class Overview {
  // `extras` may give `actions(kind, record)` for the chosen record, and `reported(hospital)`.
  constructor(extras = {}) {
    this.extras = extras;
    this.pick = (kind, id) => this.choose(kind, id);
    this.map = new CityMap(this.pick);
    this.search = h("input", { id: "search", type: "search", placeholder: "name or id", autocomplete: "off", dir: "auto",
      oninput: () => this.find(), onkeydown: (event) => event.key === "Enter" && this.matches.querySelector("button")?.click() });
    [this.figures, this.caption, this.matches, this.waiting, this.tables, this.lanes, this.searchRecord] = Array.from({ length: 7 }, () => h("div"));
    this.waiting.className = "waiting";
    this.details = h("div", { id: "details", "aria-live": "polite" });
    this.side = h("div.side", {}, h("label.screen", {}, "Find a casualty, site, hospital or ambulance", this.search), this.matches, this.details);
    this.timeline = h("details", { id: "timeline", ontoggle: () => this.drawTimeline() }, h("summary", {}, "Time line of every ambulance"), this.lanes);
    this.element = h("div", {}, this.figures, h("div.columns", {}, h("div", {}, this.map.element, this.caption, this.waiting), this.side),
      this.tables, this.timeline, this.searchRecord);
    for (const [name, state] of [["beforeprint", true], ["afterprint", false]]) {
      addEventListener(name, () => { printing = state; this.drawTables(); });
    }
  }

  show(raw) {
    const view = (this.view = linked(raw));
    const figure = ({ label, value, remark: text }) => h("div", {}, h("dt", {}, label), h("dd.value", {}, number(value)), h("dd", {}, text));
    fill(this.figures, h("dl.figures", {}, view.figures.map(figure)), view.warnings.map((text) => warning(text)));
    this.map.draw(view);
    fill(this.caption, remark(COLOURS.filter((c) => c !== "untriaged").map((colour) => [colourTag(colour), " "]),
      h("br"), "A hollow shape is unserved. H is a hospital, with a dashed edge if it will fill, ✕ a full or closed one, and S a site. ",
      view.districts.some((d) => d.rings.length) && "The darker a district, the fewer survive. ",
      view.map.sketched && "The scenario has no coordinates, so this is a sketch made from its travel times. ", view.map.credit));
    this.drawTables();
    this.drawTimeline();
    this.drawDetails();
    const steps = (key) => view.history.filter((step) => step[key] != null).map((step) => [step.seconds, step[key]]);
    if (!this.extras.actions && view.history.length) {
      fill(this.searchRecord, section("How the search went", curve([steps("value"), steps("bound")], "seconds", `${view.valueName} (dashed: the bound)`),
        table("Solvers", ["Solver", "Regions won", "Better plans found"], view.winners, (row) => row.map(String))));
    }
    document.body.dataset.drawn = view.revision;
  }

  link = (kind, id) => {
    const record = this.view.find[kind].get(id);
    return record && button(nameOf(record), () => this.choose(kind, id, true), { class: "link", "data-key": `${kind} ${id}`, dir: "auto" });
  };

  choose(kind, id, reveal = false) {
    this.choice = kind && { kind, id };
    this.search.value = "";
    fill(this.matches);
    this.drawDetails();
    if (reveal) this.details.querySelector("h2")?.focus();
  }

  find() {
    const wanted = folded(this.search.value.trim());
    const found = !wanted ? [] : Object.entries(this.view.find).flatMap(([kind, records]) =>
      [...records.values()].filter((r) => folded(`${r.id} ${r.name ?? ""}`).includes(wanted)).map((record) => ({ kind, record })));
    found.sort((a, b) => nameOf(a.record).length - nameOf(b.record).length);
    this.choice = null;
    this.drawDetails();
    fill(this.matches, wanted && !found.length && remark("Nothing matches."),
      h("ul", {}, found.slice(0, MOST_MATCHES).map(({ kind, record }) => h("li", {}, this.link(kind, record.id), ` ${kind}`))));
  }

  drawDetails() {
    const { view, choice } = this, record = choice && view.find[choice.kind].get(choice.id);
    const unit = record && (choice.kind === "ambulance" ? record : view.find.ambulance.get(record.ambulance));
    this.map.highlight(record ? [record.at] : [], unit);
    fill(this.details, record && [
      h("h2", { tabindex: -1, dir: "auto" }, nameOf(record), h("small", {}, ` ${choice.kind}${record.name ? ` ${record.id}` : ""}`)),
      h("p.screen", {}, this.extras.actions?.(choice.kind, record), button("Close", () => this.choose(null))),
      describe(view, choice.kind, record, this.link),
    ]);
  }

  drawTimeline() {
    if (this.timeline.open) fill(this.lanes, timeline(this.view, (kind, id) => this.choose(kind, id, true)));
  }

  drawTables() {
    const { view, link } = this, { time } = view;
    const waiting = groupedBy(view.casualties.filter((person) => !person.gone), "triage");
    const stillThere = (colour) => (waiting.get(colour)?.length ?? 0) + (colour === "yellow" ? waiting.get("untriaged")?.length ?? 0 : 0);
    // Some who are served have no survival curve, and a 0 would say that they die.
    const survivors = (t) => number(t.served && !t.expected_survivors ? null : t.expected_survivors);
    const tallies = (t) => [number(t.casualties), number(t.served), survivors(t), time(t.median_care)];
    const headers = ["All", "Served", "Survivors", "Median care"];
    const missed = view.casualties.filter((person) => ["unserved", "late"].includes(person.outcome));
    const rank = (person) => (person.outcome === "late") * 10 + COLOURS.indexOf(person.triage);
    const stranded = missed.filter((person) => person.triage !== "black").sort((a, b) => rank(a) - rank(b));
    const dead = view.casualties.filter((person) => person.triage === "black");
    fill(this.waiting, section("Who waits", view.casualties.length
      ? table("By colour", ["Colour", "Waiting", ...headers], Object.entries(view.colours),
        ([colour, tally]) => [COLOURS.includes(colour) ? colourTag(colour) : colour, number(stillThere(colour)), ...tallies(tally)], "No colours are given.")
      : remark("There are no casualties."),
      view.sites.length > 0 && table("Sites", ["Site", "Waiting"], view.sites, (site) => [link("site", site.id), byColour(site.waiting)])));
    fill(this.tables, h("div.columns.even", {},
      section("Hospitals", table("Hospitals", ["Hospital", "State", "Free beds", "Bays", "Queue", "Inbound"], view.hospitals, (site) => [
        link("hospital", site.id),
        [h("span.state", { "data-state": site.state }, site.state === "will fill" ? `will fill at ${time(site.fillsAt)}` : site.state), this.extras.reported?.(site)],
        number(site.free), number(site.bays), number(site.queue.length), byColour(site.inbound)])),
      section("Left out or late, and why",
        table("Reasons", ["Reason", "Late", "Unserved"], view.causes, (c) => [c.reason, number(c.late), number(c.unserved)], "Nobody is late or unserved."),
        stranded.length > 0 && table("Left out or late", ["Casualty", "Colour", "Outcome", "Why"], stranded,
          (p) => [link("casualty", p.id), colourTag(p.triage), p.outcome, p.reason]),
        dead.length > 0 && [h("h3", {}, "The dead"), table("The dead", ["Casualty"], dead, (p) => [[link("casualty", p.id), " ", link("site", p.site)]])]),
      view.districts.length > 0 && section("Districts", table("Districts", ["District", ...headers, "Of those at risk"], view.districts,
        (d) => [d.name, ...tallies(d), d.share == null ? "–" : `${number(100 * d.share, 0)}% survive`])),
      view.revision > 0 && this.changes(),
      view.notes.length > 0 && section("Notes and assumptions", h("ul", {}, view.notes.map((note) => h("li", {}, note))))));
  }

  mission({ casualties, hospital }) {
    const people = casualties.map((id) => this.view.find.casualty.get(id) ?? { id });
    const whom = [...groupedBy(people, "site")].map(([site, group]) => this.view.find.site.has(site)
      ? [byColour(group), "at ", this.link("site", site), " "]
      : group.map((p) => [this.link("casualty", p.id) ?? p.id, " ", p.triage && colourTag(p.triage), " "]));
    return casualties.length ? [whom, hospital ? ["to ", this.link("hospital", hospital)] : "on scene"] : "stand by";
  }

  changes() {
    const { view, link } = this;
    const cost = (pin) => [pin.kept ? "kept" : flag("cannot be kept"), pin.cost > 0 && `; costs ${number(pin.cost, 2)}`,
      pin.breaks.length > 0 && flag(`overrules ${pin.breaks.join(", ")}`)];
    return section(`Revision ${view.revision}, at ${view.time(view.clock)}`,
      table("New orders", ["Ambulance", "New orders"], view.changes.ambulances.filter((change) => change.next_changed),
        (change) => [link("ambulance", change.ambulance), this.mission(change.now[0] ?? { casualties: [] })], "No crew has new orders."),
      view.pins.length > 0 && table("Pins", ["Pinned", "To", "Result"], view.pins,
        (pin) => [link("casualty", pin.casualty), [link("ambulance", pin.ambulance), " ", link("hospital", pin.hospital)], cost(pin)]),
      view.outOfService?.length > 0 && h("p", {}, "Out of service: ", view.outOfService.map((id) => [link("ambulance", id), " "])),
      view.abandoned.map((visit) => h("p", {}, `${visit.ambulance}'s visit to ${visit.stop.casualty} came to nothing: ${visit.reason}.`)),
      view.withdrawn.length > 0 && h("p", {}, `Withdrawn: ${view.withdrawn.join(", ")}`));
  }
}
