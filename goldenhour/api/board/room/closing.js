// The incident's files, and its end.

import { h } from "../common/dom.js";
import { jobPath, reply, request, save } from "../common/service.js";
import { button, card } from "../common/widgets.js";
import { t } from "../common/words.js";

/** @import {Room} from "./room.js" */

const FILES = {
  tracking: "tracking.html",
  tracking_table: "tracking.xlsx",
  run_sheets: "run-sheets.xlsx",
  inbound: "inbound.csv",
  after_action: "after-action.html",
};

/** @param {string} job @param {string} path @param {string} name */
async function download(job, path, name) {
  save(await (await reply(jobPath(job, path))).blob(), name);
}

export function fileButton(/** @type {string} */ job, /** @type {keyof FILES} */ file) {
  return button(t(`files.${file}`), () => download(job, `/files/${FILES[file]}`, FILES[file]));
}

export function closingCard(/** @type {Room} */ { job, grant, mayReport, outbox }) {
  const files = /** @type {(keyof FILES)[]} */ (Object.keys(FILES));
  const end = async () => {
    if (!confirm(t("incident.ask_end"))) return;
    await request("POST", jobPath(job, "/cancel"));
    outbox?.onChange();
  };
  const mayEnd = mayReport && !grant.job;
  return (
    (grant.names !== false || mayEnd)
    && card(
      t("files.title"),
      grant.names !== false
      && h(
        "p.buttons",
        files.map((file) => fileButton(job, file)),
        button(t("files.log"), () => download(job, "/log", "log.json")),
      ),
      mayEnd && h("p", button(t("incident.end"), end, { class: "grave" })),
    )
  );
}
