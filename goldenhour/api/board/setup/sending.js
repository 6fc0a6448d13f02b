// Sends what starts an incident or saves a preset, and opens the result.

import { go } from "../common/address.js";
import { newKey, presetPath, Refusal, request } from "../common/service.js";

/** @import {Purpose} from "./settings.js" */

let key = newKey();

/**
 * A try that got no answer keeps its key, so that the next cannot start a second incident.
 * @param {Purpose} purpose
 * @param {unknown} body
 * @param {string} [preset] The one to replace.
 */
export async function sendAndOpen(purpose, body, preset) {
  const path = purpose === "incident" ? "v1/jobs" : preset ? presetPath(preset) : "v1/presets";
  try {
    const { id } = await request(preset ? "PUT" : "POST", path, body, { "Idempotency-Key": key });
    if (preset) location.reload();
    else go(purpose === "incident" ? { job: id } : { preset: id });
  } catch (error) {
    if (error instanceof Refusal) key = newKey();
    throw error;
  }
}
