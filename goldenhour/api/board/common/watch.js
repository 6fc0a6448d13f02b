// Keeps a screen supplied with the latest. A browser allows six connections to one server, so
// only one of its tabs holds a stream, and the others ask again and again.

import { notice } from "./notices.js";
import { newKey, pause, Refusal, reply, request, RETRY_MS } from "./service.js";
import { recall, remember } from "./storage.js";
import { t } from "./words.js";

/** The service pings every 5 seconds, so a longer silence means that the line is dead. */
const SILENCE_MS = 12000;
const ASKING_MS = 2000;
const TAB = newKey();

let lastHeard = Date.now();
let lost = false;

export const isLineLost = () => lost;

/** Says on the screen whether the service was heard, and if not, for how long. */
export function noteLine(/** @type {unknown} */ error = null) {
  lost = Boolean(error) && !(error instanceof Refusal);
  if (!error) lastHeard = Date.now();
  if (error instanceof Refusal) {
    return notice("line", error.status === 401 ? t("line.link_ended") : error.message);
  }
  const count = Math.floor((Date.now() - lastHeard) / 60000);
  notice("line", error ? t(count ? "line.lost_for" : "line.lost", { count }) : null);
}

function claimStream() {
  const holder = recall("stream", null);
  if (holder && holder.tab !== TAB && Math.abs(Date.now() - holder.at) < SILENCE_MS) return false;
  remember("stream", { tab: TAB, at: Date.now() });
  return true;
}

function releaseStream() {
  if (recall("stream", null)?.tab === TAB) remember("stream", null);
}

addEventListener("pagehide", releaseStream);

/**
 * Calls `onNews` with the latest until `signal` is aborted, or the service refuses.
 * @param {{stream: string, event: string, path: string}} source A stream, the name of its
 *   messages, and the address that gives the same when asked.
 * @param {(news: any) => void} onNews
 * @param {AbortSignal} signal
 */
export async function watch({ stream, event, path }, onNews, signal) {
  while (!signal.aborted) {
    try {
      const news = await request("GET", path);
      if (signal.aborted) return;
      noteLine();
      onNews(news);
      if (claimStream()) await listen(stream, event, onNews, signal);
      else await pause(ASKING_MS);
    } catch (error) {
      if (signal.aborted) return;
      noteLine(error);
      if (error instanceof Refusal) return;
      await pause(RETRY_MS);
    }
  }
}

/**
 * EventSource cannot send a token, so the stream is read here.
 * @param {string} path
 * @param {string} event
 * @param {(news: any) => void} onNews
 * @param {AbortSignal} signal
 */
async function listen(path, event, onNews, signal) {
  const line = new AbortController();
  const cut = () => line.abort();
  const decoder = new TextDecoder();
  let watchdog = setTimeout(cut, SILENCE_MS);
  let text = "";
  signal.addEventListener("abort", cut, { signal: line.signal });
  addEventListener("offline", cut, { signal: line.signal });
  try {
    const reader = (await reply(path, { signal: line.signal })).body?.getReader();
    for (let part; (part = await reader?.read())?.value && claimStream();) {
      clearTimeout(watchdog);
      watchdog = setTimeout(cut, SILENCE_MS);
      noteLine();
      const messages = (text + decoder.decode(part?.value, { stream: true })).split(/\r?\n\r?\n/);
      text = messages.pop() ?? "";
      for (const message of messages) {
        const fields = new Map(message.split(/\r?\n/).map(fieldOf));
        if (fields.get("event") === event) onNews(JSON.parse(fields.get("data") ?? ""));
      }
    }
    await pause(RETRY_MS / 5);
  } finally {
    clearTimeout(watchdog);
    cut();
    releaseStream();
  }
}

/** @param {string} line @returns {[string, string]} */
function fieldOf(line) {
  const colon = line.indexOf(":");
  return [line.slice(0, colon), line.slice(colon + 1).trimStart()];
}
