"use strict";
// The dispatcher's forms. Each makes one event.

const JUMP_MINUTES = 120;
const DAY_MINUTES = 1440;

class Reports {
  constructor(overview, send) {
    Object.assign(this, { overview, send, forms: new Map() });
    this.slot = h("div");
    this.lists = Object.fromEntries(["site", "hospital", "ambulance"].map((kind) => [kind, h("datalist", { id: `${kind}-names` })]));
    this.buttons = h("p");
    this.element = h("div.reports.screen", {}, section("Report", this.buttons, this.slot, Object.values(this.lists)));
    const named = (label, kind, name = "id", required = true) => field(label, name, { list: `${kind}-names`, required });
    const position = (required = false) => field("Position (or click the map)", "position", { required });

    this.add("Casualty", "c", [choice("Colour", "triage", ["red", "yellow", "green", "expectant", "black"]), position(), field("Name or address", "name"),
      field("Id, to change one", "id"), tick("Withdraw", "removed")],
    ({ id = `C-${newKey().slice(0, 5)}`, ...given }) => ({ type: "casualty", id, ...given }));
    this.add("Site", "s", [named("Site", "site"), ...["red", "yellow", "green", "untriaged", "expectant", "black"].map((c) => countField(c, c, { placeholder: "unchanged" })), position()],
      ({ id, at, lat, lon, x, y, ...counts }) => ({ type: "site", id: this.idOf("site", id), at, lat, lon, x, y, counts }));
    this.add("Hospital", "h", [named("Hospital", "hospital"), ...hospitalFields(), position()],
      (given) => ({ type: "hospital", ...given, id: this.idOf("hospital", given.id) }));
    this.add("Crew", "a", [named("Ambulance", "ambulance"), choice("Service", "service", [["out", "out of service"], ["in", "in service"]]), position()],
      ({ service, ...given }) => ({ type: "ambulance", ...given, id: this.idOf("ambulance", given.id), in_service: service === "in" }));
    this.add("Road", "r", [field("Name of the closure", "id", { required: true }), position(), countField("Radius, km", "radius_km", { step: "any" }),
      countField("Or an OpenStreetMap way", "way"), choice("It is", "effect", [["closed", "closed"], ["2", "twice as slow"], ["4", "four times as slow"], ["1", "clear again"]])],
    ({ effect, ...given }) => ({ type: "road", ...given, closed: effect === "closed", factor: +effect || 1 }));
    this.add("Pin", "p", [field("Casualty's id", "casualty", { required: true }), named("Ambulance", "ambulance", "ambulance", false), named("Hospital", "hospital", "hospital", false),
      tick("This one next", "next"), tick("Overrule beds and levels", "force")],
    (given) => ({ type: "pin", ...given, ambulance: this.idOf("ambulance", given.ambulance), hospital: this.idOf("hospital", given.hospital) }));
    this.add("Time", "t", [], (given) => ({ type: "clock", ...given }));

    addEventListener("keydown", (event) => {
      if (event.key === "Escape") return this.close();
      const title = [...this.forms].find(([, each]) => each.key === event.key)?.[0];
      if (!title || event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select")) return;
      event.preventDefault();
      this.open(title);
    });
  }

  add(title, key, fields, eventOf) {
    const time = field("Time, if not now", "at", { required: title === "Time", placeholder: "14:30, or a minute" });
    const element = form(title, [fields, time], "Send", async ({ position, at, ...given }) => {
      const { view } = this.overview;
      const minute = at === undefined ? undefined : this.minuteOf(at);
      const jump = minute - view.clock;
      if (jump > JUMP_MINUTES && !confirm(`This moves the clock on by ${number(jump, 0)} minutes, to ${view.time(minute)}. Is that meant?`)) return;
      const event = eventOf({ ...given, at: minute, ...(position && positionFrom(position, view.map.degrees)) });
      await this.send(event);
      this.close();
    });
    this.forms.set(title, { key, element });
    element.querySelector("[type=submit]").after(button("Cancel", () => this.close()));
    const label = [title, h("kbd", { "aria-hidden": "true" }, key)];
    this.buttons.append(button(label, () => this.open(title), { "data-key": title, "aria-keyshortcuts": key }));
  }

  open(title, values = {}) {
    const { element } = this.forms.get(title), { map } = this.overview, { position } = element.elements;
    this.slot.replaceChildren(h("h3", {}, title), element);
    element.reset();
    fill(element.querySelector("[role=alert]"));
    for (const [name, value] of Object.entries(values)) element.elements[name].value = value ?? "";
    map.onPlace = position && ((place) => {
      position.value = Object.values(place).join(", ");
      position.focus({ preventScroll: true });
    });
    map.element.classList.toggle("placing", Boolean(position));
    element.elements[0].focus();
  }

  close() {
    this.slot.replaceChildren();
    this.overview.map.onPlace = null;
    this.overview.map.element.classList.remove("placing");
  }

  // A dispatcher types a name as readily as an id.
  idOf(kind, text) {
    const records = this.overview.view.find[kind];
    if (!text || records.has(text)) return text;
    return [...records.values()].find((r) => [r.id, r.name ?? ""].map(folded).includes(folded(text.trim())))?.id ?? text;
  }

  minuteOf(text) {
    const { start, clock } = this.overview.view, ofDay = text.trim().match(/^([01]?\d|2[0-3]):([0-5]\d)$/);
    if (+text >= 0) return +text;
    if (!ofDay || !start) throw new Error(`Write the time as minutes since the start${start ? ", or as 14:30" : ""}.`);
    const minute = 60 * (ofDay[1] - start.slice(11, 13)) + (ofDay[2] - start.slice(14, 16));
    return Math.max(0, minute + DAY_MINUTES * Math.round((clock - minute) / DAY_MINUTES));
  }

  offer(view) {
    for (const [kind, list] of Object.entries(this.lists)) {
      fill(list, [...view.find[kind].values()].map((record) => h("option", { value: record.id }, record.name)));
    }
  }

  // The buttons beside the record that is chosen on the map.
  actions(kind, record) {
    const opens = (label, title, values) => button(label, () => this.open(title, values), { "data-key": `${label} ${record.id}` });
    const { id, triage } = record;
    return {
      casualty: [opens("Pin", "Pin", { casualty: id }), opens("Change", "Casualty", { id, triage: triage === "untriaged" ? "yellow" : triage })],
      site: opens("Recount", "Site", { id }),
      hospital: opens("Report beds or close", "Hospital", { id }),
      ambulance: opens("Take out or put back", "Crew", { id }),
    }[kind];
  }
}
