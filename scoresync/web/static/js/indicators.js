// What shows over the music: link health, cue lights, the count-in and messages.

/** @import { Moment, Session } from "./session.js" */
import { element, update } from "./dom.js";
import { PREPARING, watchPreparing } from "./preparing.js";

const CUE_SECONDS = 1.5;
const CUE_FADE_SECONDS = 0.6;
const NOTE_SECONDS = 10;
const NOTICE_SECONDS = 20;
const HEALTH_WORDS = { searching: "Connecting", lost: "Reconnecting", weak: "", good: "" };

export class Indicators {
  #toastTimer = 0;
  #said = "";
  #isWaiting = false;
  #session;

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
    session.link.on("refusal", ({ text }) => this.say(text));
    session.link.on("welcome", ({ badKey }) => {
      if (badKey) this.say("This link is not one of this session's, so the page only watches.");
    });
    session.link.on("notices", ({ texts }) => this.say(texts.join(" "), NOTICE_SECONDS));
    watchPreparing(session.link, (isWaiting) => {
      this.#isWaiting = isWaiting;
      this.#showToast();
    });
  }

  /** @param {string} text */
  say(text, seconds = 5) {
    this.#said = text;
    this.#showToast();
    clearTimeout(this.#toastTimer);
    if (text) this.#toastTimer = setTimeout(() => this.say(""), seconds * 1000);
  }

  #showToast() {
    const text = this.#said || (this.#isWaiting ? PREPARING : "");
    update(element("toast"), text ? { textContent: text, hidden: false } : { hidden: true });
  }

  /** @param {Moment} moment @param {string} name This stand's. */
  show({ state, time }, name) {
    const { health } = this.#session.link;
    update(element("health"), {
      className: health,
      textContent: HEALTH_WORDS[health],
      title: `Link: ${health}`,
    });

    const [colour, since] = state.cue ?? ["", -Infinity];
    const lit = Math.min((since + CUE_SECONDS - time) / CUE_FADE_SECONDS, 1);
    update(element("cue"), { hidden: !(lit > 0), className: colour.toLowerCase() });
    if (lit > 0) element("cue").style.opacity = String(lit);

    const left = (state.countInUntil ?? -Infinity) - time;
    update(element("count"), {
      hidden: !(left > 0),
      textContent: left > 0 ? String(Math.ceil(left - 1e-6)) : "",
    });
    if (left > 0) element("count").style.setProperty("--beat", String((left % 1 || 1) ** 2));

    const note = state.notes
      .filter(({ to, at }) => (!to || to === name) && time < at + NOTE_SECONDS)
      .pop();
    update(element("note"), { hidden: !note?.text, textContent: note?.text ?? "" });
  }
}
