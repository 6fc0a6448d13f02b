"use strict";
// A hospital's own screen: who is coming, and a form for its beds and bays.

function hospitalScreen(grant) {
  const [state, lists] = [h("p"), h("div")];
  const outbox = new Outbox(grant, (_, receipts) => showRefusals(receipts) || tell("Your report is stored."));
  const report = form("Report", hospitalFields(), "Send", (given, element) => {
    outbox.send({ type: "hospital", id: grant.subject, ...given });
    element.reset();
  });
  follow((_, site) => {
    const time = (minute) => timeOf(site.start, minute);
    const [here, coming] = [true, false].map((done) => site.patients.filter((p) => FINISHED.includes(p.state) === done));
    const list = (name, people) => table(name, ["Arrives", "Colour", "Patient", "Care starts"], people, (p) => [
      time(p.arrive), colourTag(p.triage),
      [nameOf(p), p.needs.length > 0 && ` (${p.needs.join(", ")})`, p.over_capacity && flag("over capacity"),
        h("div.remark", {}, `with ${p.ambulance}`, p.state === "under_way" && h("b", {}, ", on the way"))], time(p.care)]);
    const beds = site.beds == null ? "no limit on beds" : counted(Math.max(0, site.beds - here.length), "free bed");
    document.title = document.querySelector("h1").textContent = nameOf(site);
    fill(state, `The plan has you as ${site.status}, with ${beds} and ${site.bays ? counted(site.bays, "bay") : "no limit on bays"}.`);
    fill(lists, section("Inbound", h("p", {}, byColour(coming)), list("Inbound", coming)), section("Arrived", list("Arrived", here.reverse())));
  });
  return h("div.narrow", {}, section("Beds and bays", state, report), lists);
}
