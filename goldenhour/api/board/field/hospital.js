// A hospital's screen: who is at the door, on the way and here, and its own reports.

import { Clock } from "../common/clock.js";
import { fill, h, redraw } from "../common/dom.js";
import { choiceField, choicesOf, listField, textField, tickField } from "../common/fields.js";
import { form } from "../common/form.js";
import { entitle, notice } from "../common/notices.js";
import {
  newPatientId,
  settingsOf,
  transferField,
  triageOf,
  wardFields,
  wardReport,
} from "../common/reports.js";
import { jobPath } from "../common/service.js";
import { reportButton, steadyButtons } from "../common/steady.js";
import { Mistake } from "../common/typed.js";
import {
  button,
  card,
  chip,
  chips,
  countedCard,
  disclosure,
  flag,
  forecast,
  particulars,
  patientName,
  remark,
  tally,
  TRIAGE,
} from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { wardFacts } from "./ward.js";

/** @import {Outbox} from "../common/outbox.js" */
/** @typedef {Schema<"InboundList">} InboundList */

/** Later ones change with nearly every plan, and are only counted. */
const MOST_PLANNED = 10;

export class HospitalScreen {
  /** @param {{job: string, subject: string, outbox: Outbox}} session */
  constructor({ job, subject, outbox }) {
    this.path = jobPath(job, "/events");
    this.hospital = subject;
    this.outbox = outbox;
    this.source = { event: "inbound", path: `/hospitals/${encodeURIComponent(subject)}` };
    /** @type {InboundList | null} */
    this.list = null;
    this.wardShown = "";
    this.coming = h("div");
    this.state = h("div");
    this.report = h("div");
    this.walkIn = h("div");
    this.changing = h("div");
    this.here = h("div");
    this.forms = h(
      "div",
      card(t("hospital.report"), this.state, this.report),
      disclosure(t("hospital.walk_in"), this.walkIn),
    );
    this.element = h("div.halves", this.coming, h("div", this.forms, this.changing, this.here));
    this.report.addEventListener("input", () => (this.typing = true));
    this.typing = false;
    this.offerWalkIn();
  }

  show(/** @type {InboundList} */ list) {
    this.list = list;
    this.draw();
  }

  close() {}

  draw() {
    if (!this.list) return;
    const { list } = this;
    const clock = new Clock(list);
    entitle(nameOf(list), { exercise: list.exercise });
    notice("ended", list.ended && t("incident.ended"), "warning");
    this.forms.hidden = Boolean(list.ended);
    if (!this.typing && this.wardShown !== JSON.stringify(list.ward)) this.offerReport(list.ward);
    redraw(this.state, wardFacts(list.ward, clock), this.lastReport());
    redraw(this.coming, this.comingCards(list, clock));
    redraw(
      this.here,
      countedCard(
        t("hospital.here"),
        list.present.length,
        h(
          "ul.lines",
          [...list.present].reverse().map((person) => this.inpatient(person, clock)),
        ),
      ),
    );
    steadyButtons();
  }

  /** Without a wall clock, a report that has to wait keeps the minute that the screen showed. */
  click(/** @type {string} */ label, /** @type {IncidentEvent[]} */ events) {
    return { path: this.path, label, events, at: this.list && new Clock(this.list).now };
  }

  lastReport() {
    const clicks = this.outbox.clicks.filter((c) => c.path === this.path && c.state !== "refused");
    const last = clicks.at(-1);
    return (
      last
      && !last.undoes
      && h(
        "p.last",
        h("span", { dir: "auto" }, last.label),
        reportButton(t("action.take_back"), last.id, () => this.outbox.takeBack(last)),
      )
    );
  }

  /** @param {InboundList} list @param {Clock} clock */
  comingCards(list, clock) {
    const unsent = this.outbox.clicks.filter((click) => click.state === "waiting");
    const confirmed = unsent.flatMap((click) => click.events.map((event) => event.casualty));
    const coming = list.patients.filter(
      (p) => p.state !== "confirmed" && !confirmed.includes(p.id),
    );
    return ["at_door", "aboard", "scene"].map((stage) => {
      const people = coming.filter((person) => person.reported === stage);
      return (
        (people.length > 0 || stage === "aboard")
        && countedCard(
          t(`hospital.${stage}`),
          people.length,
          stage === "scene" && remark(t("hospital.may_change")),
          people.length > 3 && h("p", chips(tally(people))),
          h(
            "ul.lines",
            people
              .slice(0, stage === "scene" ? MOST_PLANNED : undefined)
              .map((each) => this.arrival(each, clock)),
          ),
          people.length === 0 && remark(t("hospital.nobody")),
        )
      );
    });
  }

  /** @param {Schema<"Patient">} person @param {Clock} clock */
  arrival(person, clock) {
    const { id, ambulance } = person;
    const name = patientName(person);
    const { hospital } = this;
    const events = [{ type: "mission", state: "delivered", ambulance, casualty: id, hospital }];
    const label = `${t("hospital.confirm")}: ${name}`;
    const confirm = () => this.outbox.send(this.click(label, events));
    const time = clock.time(person.arrive);
    return h(
      "li",
      { "data-key": id },
      h(
        "div",
        chip(person),
        " ",
        h("bdi", name),
        particulars(person),
        person.over_capacity && flag(t("hospital.over_capacity")),
        remark([
          h("bdi", person.ambulance_name || ambulance),
          " ",
          person.reported !== "at_door" && forecast(t("crew.expected", { time })),
        ]),
      ),
      !this.list?.ended
      && reportButton(t("hospital.confirm"), events, confirm, {
        "aria-label": label,
        class: person.reported === "at_door" ? "main" : null,
      }),
    );
  }

  /** @param {Schema<"Inpatient">} person @param {Clock} clock */
  inpatient(person, clock) {
    const name = patientName(person);
    return h(
      "li",
      { "data-key": person.id },
      h(
        "div",
        chip(person),
        " ",
        h("bdi", name),
        particulars(person),
        person.lacks.length > 0 && flag(t("patient.lacks", { needs: person.lacks.join(", ") })),
        person.transfer && flag(t(`transfer.${person.transfer}`)),
        remark(t("time.since", { time: clock.time(person.since) })),
      ),
      !this.list?.ended
      && button(t("hospital.transfer"), () => this.offerTransfer(person), {
        "aria-label": `${t("hospital.transfer")}: ${name}`,
      }),
    );
  }

  offerReport(/** @type {Schema<"Ward">} */ ward) {
    const { beds, bays, status, load } = wardFields(ward);
    const title = t("hospital.report");
    const submit = async (/** @type {Values} */ values) => {
      if (Object.keys(values).length === 0) throw new Mistake(t("mistake.unchanged"));
      const event = { type: "hospital", id: this.hospital, ...wardReport(ward, values) };
      await this.outbox.sendAndWait(this.click(settingsOf(event), [event]));
      this.offerReport(this.list?.ward ?? ward);
    };
    const hadFocus = this.report.contains(document.activeElement) && document.activeElement;
    [this.wardShown, this.typing] = [JSON.stringify(ward), false];
    fill(this.report, form({ title, fields: [beds, bays, load, status], submit }));
    const name = hadFocus && hadFocus.getAttribute("name");
    if (hadFocus) this.report.querySelector("form")?.[name || "beds"].focus();
  }

  offerWalkIn() {
    const fields = [
      choiceField("triage", [[null, ""], ...choicesOf("colour", TRIAGE)], { required: true }),
      textField("tag"),
      textField("name"),
      listField("needs"),
      tickField("child"),
      transferField(),
    ];
    const title = t("hospital.walk_in");
    const submit = async (
      /** @type {Values} */ { triage, ...given },
      /** @type {any} */ filled,
    ) => {
      const id = newPatientId();
      const place = { at_hospital: this.hospital };
      const event = { type: "casualty", id, ...place, ...triageOf(triage), ...given };
      const label = t("did.walk_in", { name: patientName({ id, ...given }) });
      await this.outbox.sendAndWait(this.click(label, [event]));
      filled.reset();
      filled.triage.focus();
    };
    fill(this.walkIn, form({ title, fields, action: t("hospital.register"), submit }));
  }

  offerTransfer(/** @type {Schema<"Inpatient">} */ person) {
    const fields = [
      transferField(person.transfer),
      listField("needs", { value: person.needs }),
      choiceField("triage", choicesOf("colour", [...TRIAGE, "untriaged"]), {
        value: person.triage,
      }),
    ];
    const title = `${t("hospital.transfer")}: ${patientName(person)}`;
    const cancel = () => fill(this.changing);
    const submit = async (/** @type {Values} */ { triage, ...given }) => {
      const changes = { ...given, ...(triage && triageOf(triage)) };
      if (Object.keys(changes).length === 0) throw new Mistake(t("mistake.unchanged"));
      const event = { type: "casualty", id: person.id, ...changes };
      await this.outbox.sendAndWait(
        this.click(`${patientName(person)}: ${settingsOf(event)}`, [event]),
      );
      cancel();
    };
    fill(this.changing, card(title, form({ title, fields, submit, cancel })));
    fields[0].input.focus();
  }
}
