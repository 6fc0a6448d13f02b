// Sends the phone's position, if the crew allows it. A fix that cannot be sent is of no use later.

import { jobPath, request } from "../common/service.js";
import { recall, remember } from "../common/storage.js";
import { button, remark } from "../common/widgets.js";
import { t } from "../common/words.js";

const SENDING_MS = 10000;
/** A fix from the mobile network alone can be kilometres out. */
const WORST_METRES = 200;

export class PositionSender {
  /** @param {string} job @param {string} ambulance @param {() => void} onChange */
  constructor(job, ambulance, onChange) {
    this.path = jobPath(job, "/events");
    this.ambulance = ambulance;
    this.onChange = onChange;
    this.denied = false;
    /** @type {number | null} */
    this.watch = null;
    this.timer = 0;
    /** @type {GeolocationCoordinates | null} */
    this.unsent = null;
  }

  /** Starts or stops, by whether the incident takes positions and the crew has agreed. */
  follow(/** @type {boolean} */ possible) {
    const wanted = possible && isSecureContext && recall("send position", false) && !this.denied;
    if (wanted && this.watch === null) this.start();
    if (!wanted && this.watch !== null) {
      navigator.geolocation.clearWatch(this.watch);
      clearInterval(this.timer);
      [this.watch, this.timer] = [null, 0];
    }
  }

  start() {
    const onFix = (/** @type {GeolocationPosition} */ { coords }) => {
      if (coords.accuracy > WORST_METRES) return;
      this.unsent = coords;
      if (this.timer) return;
      this.timer = setInterval(() => this.send(), SENDING_MS);
      this.send();
    };
    const onError = (/** @type {GeolocationPositionError} */ error) => {
      this.denied = error.code === error.PERMISSION_DENIED;
      this.onChange();
    };
    this.watch = navigator.geolocation.watchPosition(onFix, onError, { enableHighAccuracy: true });
  }

  send() {
    if (!this.unsent) return;
    const { latitude: lat, longitude: lon } = this.unsent;
    this.unsent = null;
    const fix = { type: "position", ambulance: this.ambulance, lat, lon };
    request("POST", this.path, fix).catch(() => {});
  }

  control() {
    if (!isSecureContext) return remark(t("position.needs_https"));
    const on = this.watch !== null;
    const toggle = () => {
      remember("send position", !on);
      this.denied = false;
      this.onChange();
    };
    return [
      button(t(on ? "position.stop" : "position.start"), toggle),
      this.denied && remark(t("position.denied")),
    ];
  }
}
