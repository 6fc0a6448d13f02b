"use strict";
// The incident's log, the newest first, with a way to undo each entry.

const STALE_MINUTES = 30;

class IncidentLog {
  constructor() {
    this.entries = [];
    this.clock = 0;
  }

  add(entry) {
    if (entry.number <= this.entries.length) return;
    this.clock = Math.max(this.clock, entry.event.at ?? 0);
    this.entries.push({ ...entry, minute: entry.event.at ?? this.clock });
  }

  // An undo may itself be undone, so the latest decide.
  undone() {
    const numbers = new Set();
    for (const { number: own, event } of [...this.entries].reverse()) {
      if (event.type !== "undo" || numbers.has(own)) continue;
      numbers.add(event.number ?? this.entries.find((entry) => entry.event.key === event.of)?.number);
    }
    return numbers;
  }

  staleness(site, clock) {
    const last = this.entries.findLast(({ number: own, event }) => event.type === "hospital" && event.id === site.id && !this.undone().has(own));
    const age = clock - (last?.minute ?? 0);
    return age > STALE_MINUTES && flag(`no report for ${number(age, 0)} min`);
  }

  draw(view, send) {
    const undone = this.undone();
    const ticks = (entry) => entry.event.type === "clock" && !entry.role && view.began;
    const words = ({ type, key, at, extra, ...fields }) => [h("b", {}, type), Object.entries(fields).map(([name, value]) =>
      `, ${name.replace("_", " ")} ${typeof value === "object" ? JSON.stringify(value).replace(/["{}[\]]/g, "") : value}`)];
    const undo = ({ number: target }) => button("Undo", () => send({ type: "undo", number: target }),
      { "data-key": `undo ${target}`, "aria-label": `Undo event ${target}` });
    return table("Log", ["No.", "Time", "From", "Event", ""], this.entries.filter((entry) => !ticks(entry)).reverse(), (entry) => [
      String(entry.number), view.time(entry.minute), entry.subject ?? entry.role ?? "–", words(entry.event),
      undone.has(entry.number) ? flag("undone") : send && undo(entry)], "Nothing has been reported yet.");
  }
}

// `goldenhour restore` rebuilds the incident from this file.
async function downloadLog() {
  const log = await checked(await fetch(jobPath("/log"), { headers: authorization() }));
  h("a", { href: URL.createObjectURL(await log.blob()), download: `log-${address.get("job")}.json` }).click();
}
