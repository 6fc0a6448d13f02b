// Reports stay in the browser until the service has them. Their keys make a repeat harmless.

import { h } from "./dom.js";
import { notice, receipt } from "./notices.js";
import { forTheBoard, newKey, pause, Refusal, request, RETRY_MS } from "./service.js";
import { recall, remember } from "./storage.js";
import { button } from "./widgets.js";
import { t } from "./words.js";

/**
 * @typedef {object} Click The events of one tap or one form, which are sent and undone together.
 * @property {string} id
 * @property {string} path
 * @property {string} label What it says, in words.
 * @property {IncidentEvent[]} events
 * @property {"waiting" | "stored" | "held" | "refused"} state A held one is with the dispatcher.
 * @property {number | null} [at] The incident's minute when it was made.
 * @property {boolean} [delayed] It could not go at once, so it must say when it was made.
 * @property {number} [number] That of its last event in the log.
 * @property {string} [complaint] Why it, or a part of it, was refused.
 * @property {string[]} [cautions] What its receipts warn of.
 * @property {string} [undoes] The id of another click.
 * @property {any} [note] For the screen that made it.
 */

const KEPT_AFTER_SENDING = 20;
const FORM_WAITS_MS = 4000;

/** Returns the id of the click that an event with this key belongs to, if a board sent it. */
export const clickOf = (/** @type {string | undefined} */ key) => key?.match(/^(click-\w+)\./)?.[1];

export class Outbox {
  /**
   * @param {Grant} grant
   * @param {{offersUndo?: boolean}} [receipts] On a phone it would come up under a finger.
   */
  constructor(grant, { offersUndo = false } = {}) {
    this.offersUndo = offersUndo;
    // Not by token, so that a crew's new link sends what its revoked one could not.
    this.name = `outbox ${grant.preset ?? grant.job} ${grant.role} ${grant.subject}`;
    this.onChange = () => {};
    /** @type {Promise<void> | null} */
    this.sending = null;
    /** @type {Map<string, () => void>} */
    this.awaited = new Map();
    this.announce();
    this.flush();
  }

  /** @returns {Click[]} */
  get clicks() {
    return recall(this.name, []);
  }

  /** @param {Click[]} clicks */
  store(clicks) {
    const isOpen = (/** @type {Click} */ click) => click.state === "waiting" || click.complaint;
    const old = clicks.length - KEPT_AFTER_SENDING;
    remember(
      this.name,
      clicks.filter((click, place) => place >= old || isOpen(click)),
    );
    this.announce();
    this.onChange();
  }

  /** @param {string} id @param {Partial<Click>} changes */
  change(id, changes) {
    this.store(this.clicks.map((click) => (click.id === id ? { ...click, ...changes } : click)));
  }

  /** @param {Omit<Click, "id" | "state">} made @returns {string} Its id. */
  send(made) {
    const id = `click-${newKey()}`;
    const events = made.events.map((event, place) => ({ ...event, key: `${id}.${place}` }));
    const delayed = this.clicks.some((click) => click.state === "waiting");
    this.store([...this.clicks, { ...made, id, events, delayed, state: "waiting" }]);
    this.flush();
    return id;
  }

  /** For a form: throws if the report is refused at once, so that it can be corrected there. */
  async sendAndWait(/** @type {Omit<Click, "id" | "state">} */ made) {
    const id = this.send(made);
    const tried = new Promise((done) => this.awaited.set(id, () => done(null)));
    await Promise.race([tried, pause(FORM_WAITS_MS)]);
    this.awaited.delete(id);
    const click = this.clicks.find((each) => each.id === id);
    if (click?.state !== "refused") return;
    this.store(this.clicks.filter((each) => each.id !== id));
    throw new Error(click.complaint);
  }

  /** Takes back all of a click. It is sent even if the click is not, as a reply may be lost. */
  takeBack(/** @type {Click} */ click) {
    const events = click.events.map(({ key }) => ({ type: "undo", of: key })).reverse();
    const label = t("outbox.taken_back", { what: click.label });
    this.send({ path: click.path, label, events, undoes: click.id });
  }

  flush() {
    this.sending ??= this.sendAll().finally(() => (this.sending = null));
  }

  async sendAll() {
    for (let click; (click = this.clicks.find(({ state }) => state === "waiting"));) {
      const outcome = await attempt(click);
      this.change(click.id, outcome);
      this.awaited.get(click.id)?.();
      if (outcome.state === "stored") this.showReceipt({ ...click, ...outcome });
      if (!outcome.state) await pause(RETRY_MS);
    }
  }

  showReceipt(/** @type {Click} */ click) {
    const words = [t("receipt.stored", { what: click.label }), ...(click.cautions ?? [])].join(" ");
    const mayUndo = this.offersUndo && !click.undoes;
    receipt([words, mayUndo && button(t("action.undo"), () => this.takeBack(click))]);
  }

  announce() {
    const withState = (/** @type {string} */ state) => this.clicks.filter((c) => c.state === state);
    const waiting = withState("waiting").filter((click) => click.delayed);
    const held = withState("held");
    notice("waiting", waiting.length > 0 && listing("outbox.waiting", waiting), "warning");
    notice("held", held.length > 0 && listing("outbox.held", held), "warning");
    const refused = this.clicks.filter((click) => click.complaint && !this.awaited.has(click.id));
    notice(
      "refused",
      refused.length > 0
      && refused.map((click) =>
        h(
          "p",
          { "data-key": click.id },
          t(click.state === "refused" ? "outbox.refused" : "outbox.partly_refused", {
            what: click.label,
            why: click.complaint,
          }),
          " ",
          button(t("action.dismiss"), () => this.change(click.id, { complaint: undefined })),
        ),
      ),
    );
  }
}

/** What has not arrived is listed, so that it can be read out by radio. */
function listing(/** @type {string} */ key, /** @type {Click[]} */ clicks) {
  return h(
    "details",
    h("summary", t(key, { count: clicks.length })),
    h(
      "ul",
      clicks.map((click) => h("li", click.label)),
    ),
  );
}

/** @param {Click} click @returns {Promise<Partial<Click>>} With no state if it must wait. */
async function attempt(click) {
  const timed = click.delayed && click.at != null ? { at: click.at } : {};
  try {
    const events = click.events.map((event) => ({ ...timed, ...event }));
    return outcomeOf(click, await request("POST", click.path, events));
  } catch (error) {
    if (!(error instanceof Refusal)) return { delayed: true };
    if (error.status === 409) return { state: "refused", complaint: t("incident.ended") };
    if (error.status !== 401) return { state: "refused", complaint: error.message };
    return error.problem.held ? { state: "held" } : { delayed: true };
  }
}

/** @param {Click} click @param {Schema<"Receipt">[]} receipts @returns {Partial<Click>} */
function outcomeOf(click, receipts) {
  const reasons = new Set(receipts.flatMap(({ refused }) => (refused ? forTheBoard(refused) : [])));
  const complaint = [...reasons].join("; ") || undefined;
  if (receipts.every(({ refused }) => refused)) return { state: "refused", complaint };
  return {
    state: "stored",
    complaint,
    cautions: cautionsIn(receipts),
    number: Math.max(...receipts.map(({ number }) => number ?? 0)),
    events: click.events.filter((_, place) => !receipts[place].refused),
  };
}

function cautionsIn(/** @type {Schema<"Receipt">[]} */ receipts) {
  const kinds = /** @type {const} */ (["conflict", "superseded", "ignored", "dependents"]);
  return kinds
    .filter((kind) => receipts.some((each) => each[kind]?.length))
    .map((kind) => t(`receipt.${kind}`));
}
