// Requests to the service. Every address is relative, so that the board works under a sub-path.

import { address } from "./address.js";
import { recall, remember } from "./storage.js";
import { hasWords, t } from "./words.js";

export const RETRY_MS = 1500;
const TIMEOUT_MS = 20000;
/** The Date header has whole seconds and takes time to come, so less than this is noise. */
const LEAST_SKEW_MS = 3000;

/** @type {number} How far the service's clock is ahead of this device's. */
let skew = recall("clock skew", 0);

/** Milliseconds of Unix time by the service's clock, since a device's own may be wrong. */
export const trueTime = () => Date.now() + skew;

export const pause = (/** @type {number} */ ms) => new Promise((done) => setTimeout(done, ms));

export function newKey() {
  return [...crypto.getRandomValues(new Uint32Array(2))].map((n) => n.toString(36)).join("");
}

/** @param {string} job @param {string} [rest] */
export const jobPath = (job, rest = "") => `v1/jobs/${encodeURIComponent(job)}${rest}`;
/** @param {string} preset @param {string} [rest] */
export const presetPath = (preset, rest = "") => `v1/presets/${encodeURIComponent(preset)}${rest}`;

/** The service's own answer, which asking again would not change. */
export class Refusal extends Error {
  /** @param {Schema<"ProblemDetails"> & {code?: string | null, held?: number | null}} problem */
  constructor(problem) {
    const key = `refused.${problem.code ?? problem.status}`;
    super(hasWords(key) ? t(key) : forTheBoard(problem.detail));
    this.problem = problem;
    this.status = problem.status;
  }
}

/** The service's cures are written for programs too. Those that name a flag or JSON are cut. */
export function forTheBoard(/** @type {string} */ complaint) {
  const forPrograms = /(^|[\s(])--[a-z]|JSON|"\w+": |[{`]|event of type/;
  const clauses = complaint.split(/(?=[;,.] )/);
  const first = clauses.findIndex((clause) => forPrograms.test(clause));
  if (first < 0) return complaint;
  return first ? clauses.slice(0, first).join("") : t("refused.422");
}

/**
 * Returns a good reply. Throws a Refusal, or another error if a later try might do.
 * @param {string} path
 * @param {RequestInit} [settings]
 */
export async function reply(path, settings = {}) {
  const headers = { Authorization: `Bearer ${address.get("token")}`, ...settings.headers };
  const answer = await fetch(path, { cache: "no-store", ...settings, headers }).catch(() => null);
  const kind = answer?.headers.get("Content-Type") ?? "";
  // A proxy or a hotel's login page may answer in the service's place.
  if (answer?.ok && (!kind.includes("html") || path.endsWith(".html"))) {
    setClockBy(answer);
    return answer;
  }
  if (answer && kind.includes("problem+json")) {
    const problem = await answer.json();
    if (answer.status < 500 && answer.status !== 429) throw new Refusal(problem);
    if (hasWords(`refused.${problem.code}`)) throw new Error(t(`refused.${problem.code}`));
  }
  if (answer?.status === 413) throw new Refusal({ status: 413, title: "", detail: "" });
  throw new Error(t("line.no_answer"));
}

function setClockBy(/** @type {Response} */ answer) {
  const measured = Date.parse(answer.headers.get("Date") ?? "") + 1000 - Date.now();
  if (Math.abs(measured - skew) > LEAST_SKEW_MS) {
    skew = Math.abs(measured) > LEAST_SKEW_MS ? measured : 0;
    remember("clock skew", skew);
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body] Sent as JSON, unless it is a FormData.
 * @param {Record<string, string>} [headers]
 * @returns {Promise<any>}
 */
export async function request(method, path, body, headers = {}) {
  const isUpload = body instanceof FormData;
  const waiting = new AbortController();
  const timer = isUpload ? 0 : setTimeout(() => waiting.abort(), TIMEOUT_MS);
  try {
    const answer = await reply(path, {
      method,
      body: isUpload ? body : JSON.stringify(body),
      headers: body && !isUpload ? { "Content-Type": "application/json", ...headers } : headers,
      signal: waiting.signal,
    });
    if (answer.status === 204) return null;
    return await answer.json().catch(() => Promise.reject(new Error(t("line.no_answer"))));
  } finally {
    clearTimeout(timer);
  }
}

/** @param {Blob} content @param {string} name */
export function save(content, name) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(content);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), TIMEOUT_MS);
}
