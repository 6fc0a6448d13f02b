"use strict";
// Joins the view's rows into records, and describes the one that is chosen.

function linked(view) {
  const casualties = view.casualties.map((row) => Object.fromEntries(view.columns.map((name, n) => [name, row[n]])));
  const index = (records) => new Map(records.map((record) => [record.id, record]));
  const find = { casualty: index(casualties), hospital: index(view.hospitals), site: index(view.sites), ambulance: index(view.ambulances) };
  for (const unit of view.ambulances) {
    unit.stops = unit.stops.map(([action, id, arrive, depart, state, aboard, overCapacity]) => {
      const place = find[action === "deliver" ? "hospital" : "casualty"].get(id);
      if (FINISHED.includes(state) && action !== "deliver") place.gone = true;
      for (const name of FINISHED.includes(state) ? aboard ?? [] : []) find.casualty.get(name).handedOver = true;
      return { action, place, arrive, depart, state, casualties: aboard, overCapacity };
    });
  }
  const [atSite, atHospital] = [groupedBy(casualties, "site"), groupedBy(casualties, "hospital")];
  for (const site of view.sites) {
    site.people = atSite.get(site.id) ?? [];
    site.waiting = site.people.filter((person) => !person.gone);
  }
  for (const site of view.hospitals) {
    site.people = (atHospital.get(site.id) ?? []).sort((a, b) => a.arrives - b.arrives);
    site.inbound = site.people.filter((person) => !person.handedOver);
    site.queue = site.people.filter((person) => person.handedOver && person.care > view.clock);
    site.free = site.beds == null ? null : Math.max(0, site.beds - site.people.length + site.inbound.length);
    site.fillsAt = site.free ? site.inbound[site.free - 1]?.arrives : null;
    site.state = site.status !== "open" ? site.status : site.free === 0 ? "full" : site.fillsAt != null ? "will fill" : "open";
  }
  return { ...view, casualties, find, time: (minute) => timeOf(view.start, minute, view.clockChanges) };
}

function describe(view, kind, record, link) {
  const { time, find } = view;
  const facts = (pairs) => h("dl.facts", {}, pairs.filter(([, value]) => value).map(([k, v]) => [h("dt", {}, k), h("dd", {}, v)]));
  const patients = (name, people) => table(name, ["Casualty", "Colour", "Ambulance", "At hospital", "Care"], people,
    (p) => [link("casualty", p.id), colourTag(p.triage), link("ambulance", p.ambulance), time(p.arrives), time(p.care)]);
  if (kind === "site") return [h("p", {}, "Waiting: ", byColour(record.waiting)), patients("At the site", record.people)];
  if (kind === "hospital") {
    const beds = record.free == null ? "no limit on beds" : counted(record.free, "free bed");
    return [h("p", {}, `${record.state}; ${beds}; ${counted(record.people.length, "arrival")}`), patients("Arrivals", record.people)];
  }
  if (kind === "ambulance") {
    const task = (stop) => stop.action === "deliver"
      ? [`bring ${stop.casualties.length} to `, link("hospital", stop.place.id), stop.overCapacity && flag("over capacity")]
      : [stop.action === "treat" ? "treat " : "take ", link("casualty", stop.place.id), " ", colourTag(stop.place.triage)];
    return [view.outOfService?.includes(record.id) && warning("Out of service."),
      table("Stops", ["Arrive", "Order", "State"], record.stops, (s) => [time(s.arrive), task(s), s.state.replace("_", " ")], "No stops.")];
  }
  const marked = (what, text) => text && [text, record.assumed.includes(what) && " (assumed)"];
  const when = (minute) => minute != null && time(minute);
  const pin = view.pins.find((each) => each.casualty === record.id);
  return facts([
    ["Colour", marked("colour", record.triage && colourTag(record.triage))],
    ["Outcome", [record.outcome, record.reason && `: ${record.reason}`]],
    ["Site", find.site.has(record.site) && link("site", record.site)],
    ["Deadline", marked("deadline", when(record.deadline))],
    ["Ambulance", link("ambulance", record.ambulance)],
    ["Reached", when(record.reached)],
    ["Hospital", link("hospital", record.hospital)],
    ["Handed over", record.hospital && when(record.done)],
    ["Care starts", when(record.care) && [time(record.care), record.assumed.includes("treatment") && " (treatment times are assumed)"]],
    ["Chance", record.chance != null && [`${number(100 * record.chance, 0)}%`, record.assumed.includes("curve") && " (by an assumed curve)"]],
    ["Pinned", pin && (pin.kept ? "yes" : "yes, but the pin cannot be kept")],
  ]);
}
