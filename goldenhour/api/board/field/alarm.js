// The sound of new orders. It is one looping buffer, since a hidden page's timers are slowed.

import { notice } from "../common/notices.js";
import { button } from "../common/widgets.js";
import { t } from "../common/words.js";

const LOOP_SECONDS = 3;
const BEEP_SECONDS = 0.18;
const PITCHES = [880, 1175, 880, 1175];

export class Alarm {
  constructor() {
    this.audio = new AudioContext();
    /** @type {AudioBufferSourceNode | null} */
    this.ringing = null;
    // Otherwise an iPhone's silent switch mutes it.
    const { audioSession } = /** @type {any} */ (navigator);
    if (audioSession) audioSession.type = "playback";
    // Browsers allow sound only after a tap.
    for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => this.allow());
    this.audio.onstatechange = () => this.askForTap();
    this.askForTap();
    document.addEventListener("visibilitychange", () => this.allow());
  }

  allow() {
    this.audio.resume();
    // A phone that has locked itself stops the page, and would miss its orders.
    if (!document.hidden) navigator.wakeLock?.request().catch(() => {});
  }

  askForTap() {
    const ask = [t("sound.off"), " ", button(t("sound.turn_on"), () => this.allow())];
    notice("sound", this.audio.state !== "running" && ask, "warning");
  }

  ring(/** @type {boolean} */ wanted) {
    if (wanted === Boolean(this.ringing)) return;
    this.ringing?.stop();
    this.ringing = null;
    if (!wanted) return;
    this.ringing = new AudioBufferSourceNode(this.audio, { buffer: this.beeps(), loop: true });
    this.ringing.connect(this.audio.destination);
    this.ringing.start();
    if (this.audio.state === "running") navigator.vibrate?.([300, 150, 300]);
  }

  beeps() {
    const rate = this.audio.sampleRate;
    const length = Math.round(BEEP_SECONDS * rate);
    const buffer = this.audio.createBuffer(1, LOOP_SECONDS * rate, rate);
    PITCHES.forEach((pitch, place) => {
      const beep = Float32Array.from(
        { length },
        (_, sample) =>
          Math.sin((2 * Math.PI * pitch * sample) / rate) * Math.sin((Math.PI * sample) / length),
      );
      buffer.copyToChannel(beep, 0, place * length);
    });
    return buffer;
  }
}
