"use strict";
// Talks to the service: requests, the stream, and events that wait for a connection.

const address = new URLSearchParams(location.hash.slice(1));
const RETRY_MS = 1500;
// The service pings every 5 seconds, so a longer silence means that the line is dead.
const SILENCE_MS = 12000;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const newKey = () => [...crypto.getRandomValues(new Uint32Array(3))].map((n) => n.toString(36)).join("");
const authorization = () => ({ Authorization: `Bearer ${address.get("token")}` });
const jobPath = (rest = "") => `v1/jobs/${address.get("job")}${rest}`;
let clockSkew = 0;

class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.status = problem.status;
  }
}

// Throws a Refusal if trying again would not help, and any other error if it might.
async function checked(reply) {
  if (reply.ok) return reply;
  if (reply.status >= 500 || reply.status === 429) throw new Error("The service is not answering.");
  throw new Refusal(await reply.json());
}

async function request(method, path, body, headers = {}) {
  const isJson = body && !(body instanceof FormData);
  const reply = await checked(await fetch(path, {
    method, body: isJson ? JSON.stringify(body) : body,
    headers: { ...authorization(), ...(isJson && { "Content-Type": "application/json" }), ...headers },
    signal: body instanceof FormData ? null : AbortSignal.timeout(3 * SILENCE_MS),
  }));
  clockSkew = Date.parse(reply.headers.get("Date")) - Date.now() || 0;
  return reply.status === 204 ? null : reply.json();
}

// The incident's minute by the service's clock, since a phone's own may be wrong.
const minuteNow = (began) => Math.max(0, Math.round((Date.now() + clockSkew - 1000 * began) / 600) / 100);

// A moment as this device's clock shows it, with no zone.
const localTime = (moment) => new Date(moment - moment.getTimezoneOffset() * 60000).toISOString().slice(0, 19);

// An incident that follows the wall clock has times of day, even if nobody said when it began.
const withStart = (reply) => (reply.began && !reply.start ? { ...reply, start: localTime(new Date(1000 * reply.began)) } : reply);

const troubles = new Map();
function trouble(name, text) {
  text ? troubles.set(name, text) : troubles.delete(name);
  fill(document.getElementById("connection"), [...troubles.values()].map((each) => h("p.alert", {}, each)));
}

function tell(...content) {
  const receipt = document.getElementById("receipt");
  receipt.replaceChildren(...present(content));
  clearTimeout(tell.timer);
  tell.timer = setTimeout(() => receipt.replaceChildren(), 8000);
}

// EventSource cannot send a token, so the stream is read by hand.
async function follow(onMessage, lastId = "") {
  let heard = new Date();
  const lost = () => trouble("line", `No connection since ${heard.toLocaleTimeString()}. What you see may be out of date.`);
  for (;;) {
    const stop = new AbortController(), cut = () => stop.abort();
    let watchdog = setTimeout(cut, SILENCE_MS);
    addEventListener("offline", cut);
    try {
      const headers = { ...authorization(), "Last-Event-ID": lastId };
      const reply = await checked(await fetch(jobPath("/stream"), { headers, signal: stop.signal }));
      const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
      trouble("line", null);
      for (let text = "", part; !(part = await reader.read()).done;) {
        clearTimeout(watchdog);
        [watchdog, heard] = [setTimeout(cut, SILENCE_MS), new Date()];
        const blocks = (text + part.value).split("\r\n\r\n");
        text = blocks.pop();
        for (const block of blocks) {
          const fields = Object.fromEntries(block.split("\r\n").map((line) => line.split(/: (.*)/s)));
          if (fields.data) onMessage(fields.event, withStart(JSON.parse(fields.data)));
          lastId = fields.id ?? lastId;
        }
      }
    } catch (error) {
      if (error instanceof Refusal) return trouble("line", "This link no longer works. Ask the dispatcher for a new one.");
      if (!["TypeError", "AbortError", "Error"].includes(error.name)) reportError(error);
    } finally {
      clearTimeout(watchdog);
      removeEventListener("offline", cut);
    }
    lost();
    await pause(RETRY_MS);
  }
}

// Events are kept in the browser until the service has them. Their keys make a repeat harmless.
class Outbox {
  constructor(grant, onChange) {
    this.name = `goldenhour outbox ${grant.job} ${grant.id}`;
    this.onChange = onChange;
    this.flush();
  }

  get waiting() {
    return JSON.parse(localStorage.getItem(this.name) ?? "[]");
  }

  set waiting(events) {
    localStorage.setItem(this.name, JSON.stringify(events));
  }

  send(...events) {
    this.waiting = [...this.waiting, ...events.map((event) => ({ key: newKey(), ...event }))];
    this.flush();
  }

  async flush() {
    if (this.busy) return;
    this.busy = true;
    for (let batch; (batch = this.waiting).length;) {
      let receipts;
      try {
        receipts = await request("POST", jobPath("/events"), batch);
      } catch (error) {
        if (!(error instanceof Refusal)) {
          trouble("outbox", `${counted(this.waiting.length, "report")} not sent yet. Sending goes on when the connection is back.`);
          await pause(RETRY_MS);
          continue;
        }
        receipts = batch.map(() => ({ refused: error.message }));
      }
      this.waiting = this.waiting.filter((event) => !batch.some((sent) => sent.key === event.key));
      this.onChange(batch, receipts);
    }
    trouble("outbox", null);
    this.busy = false;
  }
}

// A refusal stays in sight until it is dismissed, so that no report is lost unseen.
function showRefusals(receipts) {
  const reasons = [...new Set(receipts.map((receipt) => receipt.refused).filter(Boolean))];
  if (reasons.length) trouble("refused", [`Not taken: ${reasons.join("; ")} `, button("Dismiss", () => trouble("refused", null))]);
  return reasons.length > 0;
}
