// Keeps a crew's or a hospital's screen on the right incident. It opens with what it last knew.

import { fill, the } from "../common/dom.js";
import { notice } from "../common/notices.js";
import { reloadsOffline } from "../common/offline.js";
import { Outbox } from "../common/outbox.js";
import { jobPath, pause, presetPath, request } from "../common/service.js";
import { recall, remember } from "../common/storage.js";
import { isLineLost, watch } from "../common/watch.js";
import { t } from "../common/words.js";
import { Alarm } from "./alarm.js";
import { CrewScreen } from "./crew.js";
import { HospitalScreen } from "./hospital.js";
import { StandbyScreen } from "./standby.js";

/** @typedef {{grant: Grant, outbox: Outbox, alarm: Alarm | null}} Session */

const STANDBY_MS = 5000;
const REDRAW_MS = 15000;

export function openFieldScreen(/** @type {Grant} */ grant) {
  const alarm = grant.role === "crew" ? new Alarm() : null;
  const session = { grant, outbox: new Outbox(grant), alarm };
  addEventListener("beforeunload", (event) => {
    if (isLineLost() && !reloadsOffline()) event.preventDefault();
  });
  if (grant.preset) followPreset(session, grant.preset);
  else showIncident(session, grant.job ?? "", new AbortController().signal);
}

/** @param {Session} session @param {string} job @param {AbortSignal} signal */
function showIncident({ grant, outbox, alarm }, job, signal) {
  const parts = { job, subject: grant.subject ?? "", outbox, alarm };
  const screen = grant.role === "crew" ? new CrewScreen(parts) : new HospitalScreen(parts);
  const name = `screen ${grant.role} ${grant.subject}`;
  const kept = recall(name, null);
  const timer = setInterval(() => screen.draw(), REDRAW_MS);
  fill(the("main"), screen.element);
  outbox.onChange = () => screen.draw();
  if (kept?.job === job) screen.show(kept.news);
  const { event, path } = screen.source;
  watch(
    { stream: jobPath(job, "/stream"), event, path: jobPath(job, path) },
    (news) => {
      // Patients' names are not left on the phone afterwards.
      remember(name, news.ended ? null : { job, news });
      screen.show(news);
    },
    signal,
  );
  signal.addEventListener("abort", () => {
    clearInterval(timer);
    outbox.onChange = () => {};
    screen.close();
    remember(name, null);
  });
}

/** @param {Session} session @param {string} preset */
async function followPreset(session, preset) {
  const path = presetPath(preset, "/standby");
  const name = `standby ${session.grant.id}`;
  const standby = new StandbyScreen(preset, session.outbox);
  /** @type {string | null | undefined} */
  let job;
  let shown = new AbortController();

  const onNews = (/** @type {Schema<"Standby">} */ news) => {
    const next = news.incident?.id ?? null;
    remember(name, news);
    if (next !== job) {
      shown.abort();
      // A crew sees that the incident has ended, and not only that there is none.
      notice("ended", job && !next && t("incident.ended"), "warning");
      [job, shown] = [next, new AbortController()];
      if (job) showIncident(session, job, shown.signal);
      else waitForIncident();
    }
    if (!job) standby.show(news);
  };
  const waitForIncident = () => {
    fill(the("main"), standby.element);
    watch({ stream: presetPath(preset, "/stream"), event: "standby", path }, onNews, shown.signal);
  };

  const kept = recall(name, null);
  if (kept) onNews(kept);
  else waitForIncident();
  // During an incident the one stream is the incident's. A real one must displace an exercise.
  for (; ; await pause(STANDBY_MS)) {
    if (job) await request("GET", path).then(onNews, () => {});
  }
}
