// A desk's first screen: the incidents, the presets, and the ways to start.

import { address, addressOf, go } from "../common/address.js";
import { fill, h, redraw, the } from "../common/dom.js";
import { entitle } from "../common/notices.js";
import { jobPath, pause, request, RETRY_MS } from "../common/service.js";
import { noteLine } from "../common/watch.js";
import { button, card, flag, lazyDisclosure, remark } from "../common/widgets.js";
import { dateAndTime, nameOf, t } from "../common/words.js";
import { byHandForm } from "./by-hand.js";
import { openPreset } from "./preset.js";
import { tablesForm } from "./tables.js";

export async function openHome(/** @type {Grant} */ grant) {
  const preset = grant.preset ?? address.get("preset");
  for (; ; await pause(RETRY_MS)) {
    try {
      await (preset
        ? openPreset(grant, preset, await incidentsCard(grant, preset))
        : openAll(grant));
      return noteLine();
    } catch (error) {
      noteLine(error);
    }
  }
}

async function openAll(/** @type {Grant} */ grant) {
  const [incidents, { presets }, figures] = await Promise.all([
    incidentsCard(grant, null),
    request("GET", "v1/presets"),
    request("GET", "v1/presets/defaults"),
  ]);
  entitle("goldenhour");
  fill(
    the("main"),
    h(
      "div.column",
      card(
        t("presets.title"),
        remark(t("presets.about")),
        h(
          "ul.lines",
          presets.map((/** @type {Schema<"PresetSummary">} */ each) =>
            h(
              "li",
              h(
                "div",
                h("a", { href: addressOf({ preset: each.id }), dir: "auto" }, nameOf(each)),
                each.incident && flag(t("presets.running", { name: each.incident.name })),
                remark(
                  t("presets.size", { hospitals: each.hospitals, ambulances: each.ambulances }),
                ),
              ),
            ),
          ),
        ),
      ),
      incidents,
      lazyDisclosure(t("home.preset_from_tables"), () => tablesForm("preset", figures)),
      lazyDisclosure(t("home.preset_by_hand"), () => byHandForm("preset", figures)),
      lazyDisclosure(t("home.incident_from_tables"), () => tablesForm("incident", figures)),
      lazyDisclosure(t("home.incident_by_hand"), () => byHandForm("incident", figures)),
    ),
  );
}

/** @param {Grant} grant @param {string | null} preset */
async function incidentsCard(grant, preset) {
  const element = h("div");
  const refresh = async () => {
    /** @type {Schema<"JobPage">} */
    const { jobs } = await request("GET", "v1/jobs?limit=200");
    const own = jobs.filter((job) => !preset || job.preset === preset);
    redraw(element, own.length > 0 && card(t("home.title"), h("ul.lines", own.map(line))));
  };
  const line = (/** @type {Schema<"JobStatus">} */ job) => {
    const ended = job.state === "cancelled" || job.state === "failed";
    const close = async () => {
      if (!confirm(t(ended ? "incident.ask_delete" : "incident.ask_end"))) return;
      await (ended
        ? request("DELETE", jobPath(job.id))
        : request("POST", jobPath(job.id, "/cancel")));
      await refresh();
    };
    const allowed = grant.role === "administrator" || (grant.role === "dispatcher" && !ended);
    return h(
      "li",
      { "data-key": `${job.id} ${ended}` },
      h(
        "div",
        button(nameOf(job), () => go({ job: job.id }), { class: "link", dir: "auto" }),
        job.exercise && flag(t("exercise.banner")),
        remark([
          dateAndTime(Date.parse(job.submitted) / 1000),
          " · ",
          t(ended ? "plan.cancelled" : "home.open"),
        ]),
      ),
      allowed && button(t(ended ? "action.delete" : "incident.end"), close),
    );
  };
  await refresh();
  return element;
}
