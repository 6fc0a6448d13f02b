// A crew's or a hospital's screen between incidents.

import { fill, h, redraw } from "../common/dom.js";
import { form } from "../common/form.js";
import { entitle } from "../common/notices.js";
import { settingsOf, wardFields } from "../common/reports.js";
import { presetPath } from "../common/service.js";
import { reportButton, steadyButtons } from "../common/steady.js";
import { Mistake } from "../common/typed.js";
import { card, facts, remark } from "../common/widgets.js";
import { dateAndTime, nameOf, t } from "../common/words.js";

/** @import {Outbox} from "../common/outbox.js" */
/** @typedef {Schema<"Standby">} Standby */

export class StandbyScreen {
  /** @param {string} preset @param {Outbox} outbox */
  constructor(preset, outbox) {
    this.path = presetPath(preset, "/events");
    this.outbox = outbox;
    this.state = h("div");
    this.report = h("div");
    this.element = h("div.narrow", this.state, this.report);
    this.wardShown = "";
  }

  show(/** @type {Standby} */ { name, hospitals: [hospital], ambulances: [ambulance] }) {
    entitle(nameOf(hospital ?? ambulance ?? { id: name }));
    redraw(
      this.state,
      card(
        name,
        h("p.order", t("standby.none")),
        remark(t("standby.wakes")),
        ambulance && this.service(ambulance),
        hospital
        && facts(
          [t("field.status"), t(`status.${hospital.status}`)],
          [t("ward.free_beds"), hospital.beds ?? t("ward.no_limit")],
          [t("ward.bays"), hospital.bays ?? t("ward.no_limit")],
          [
            t("ward.heard"),
            hospital.reported_at ? dateAndTime(hospital.reported_at) : t("ward.never"),
          ],
        ),
      ),
    );
    if (hospital && this.wardShown !== JSON.stringify(hospital)) this.offerReport(hospital);
    steadyButtons();
  }

  service(/** @type {Standby["ambulances"][number]} */ { id, in_service: inService }) {
    const events = [{ type: "ambulance", id, in_service: !inService }];
    const label = t(inService ? "tap.out" : "tap.back");
    return [
      h("p", t(inService ? "standby.in_service" : "order.out")),
      reportButton(label, events, () => this.outbox.send({ path: this.path, label, events })),
    ];
  }

  offerReport(/** @type {Standby["hospitals"][number]} */ hospital) {
    const { beds, bays, status } = wardFields({ ...hospital, free_beds: hospital.beds });
    const title = t("hospital.report");
    const submit = async (/** @type {Values} */ values) => {
      if (Object.keys(values).length === 0) throw new Mistake(t("mistake.unchanged"));
      const events = [{ type: "hospital", id: hospital.id, ...values }];
      await this.outbox.sendAndWait({ path: this.path, label: settingsOf(values), events });
    };
    this.wardShown = JSON.stringify(hospital);
    fill(this.report, card(title, form({ title, fields: [beds, bays, status], submit })));
  }
}
