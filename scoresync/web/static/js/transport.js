// The conductor's transport, which a stand and the console both have.

/** @import { Moment, Session } from "./session.js" */
/** @import { Indicators } from "./indicators.js" */
import { clockText, element, find, update } from "./dom.js";

const SEEK_MS = 50;
const CONFIRM_MS = 2000;

export class Transport {
  #slider = find("slider", HTMLInputElement);
  #heldUntil = 0;
  #soughtAt = -Infinity;
  #resetAskedAt = -Infinity;
  #session;
  #indicators;

  /** @param {Session} session @param {Indicators} indicators */
  constructor(session, indicators) {
    this.#session = session;
    this.#indicators = indicators;
    element("toggle").onclick = () => this.toggle();
    element("count-in").onclick = () => this.send("/Control/CountIn");
    element("reset").onclick = () => this.#reset();
    this.#slider.oninput = () => this.#drag();
    this.#slider.onchange = () => {
      this.seek(this.#slider.valueAsNumber);
      this.#heldUntil = performance.now() + 150;
      this.#slider.blur(); // or else a pedal's arrow keys would move everybody
    };
    this.#slider.onpointercancel = () => (this.#heldUntil = 0);
  }

  /** A command is never kept for later: it could come as a surprise.
   * @param {string} address @param {(number | string)[]} args */
  send(address, ...args) {
    const isSent = this.#session.command(address, ...args);
    if (!isSent) this.#indicators.say("Not sent: the session is out of reach.");
    return isSent;
  }

  toggle() {
    this.send(this.#session.moment().isRunning ? "/Control/Pause" : "/Control/Play");
  }

  /** @param {number} position */
  seek(position, isFinished = true) {
    const { state, motion } = this.#session.moment();
    const reachable = motion === "stopped" ? position : Math.max(position, 0);
    if (this.send("/Control/Seek", reachable / state.timeline.duration) && isFinished) {
      this.send("/Control/SeekFinished");
    }
  }

  /** @param {Moment} moment */
  show({ state: { timeline }, position, isRunning }) {
    const { duration } = timeline;
    const leads = this.#session.link.conducts && !!this.#session.score;
    const canStart = leads && !isRunning && !(duration > 0 && position >= duration);
    const isHeld = performance.now() < this.#heldUntil;
    const label = isRunning ? "Pause" : "Play";
    update(find("toggle", HTMLButtonElement), {
      disabled: !(canStart || (leads && isRunning)),
      title: label,
      ariaLabel: label,
    });
    element("toggle").classList.toggle("running", isRunning);
    update(find("count-in", HTMLButtonElement), { disabled: !canStart });
    update(find("reset", HTMLButtonElement), { disabled: !leads || isRunning });
    const shown = isHeld ? this.#slider.valueAsNumber : position;
    update(element("position"), { textContent: duration ? clockText(shown) : "" });
    update(element("length"), { textContent: duration > 0 ? clockText(duration) : "" });
    const range = {
      min: String(this.#session.score?.earliest ?? 0),
      max: String(Math.max(duration, 1)),
    };
    update(this.#slider, { ...range, disabled: !leads, hidden: duration <= 0 });
    if (!isHeld) update(this.#slider, { value: String(Math.round(position * 10) / 10) });
  }

  #drag() {
    this.#heldUntil = performance.now() + 5000;
    if (performance.now() < this.#soughtAt + SEEK_MS) return;
    this.#soughtAt = performance.now();
    // The very end would stop the piece under a finger that may yet come back.
    this.seek(Math.min(this.#slider.valueAsNumber, Number(this.#slider.max) - 1), false);
  }

  /** Without a clock there is no pause to guard a performance, so it takes two presses. */
  #reset() {
    const isSure =
      this.#session.moment().state.timeline.duration ||
      performance.now() < this.#resetAskedAt + CONFIRM_MS;
    this.#resetAskedAt = performance.now();
    if (isSure) this.send("/Control/Reset");
    else this.#indicators.say("Once more to reset the score for everybody.", CONFIRM_MS / 1000);
  }
}
