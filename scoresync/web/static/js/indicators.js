// What shows over the music: link health, cue lights, the count-in, messages and warnings.

/** @import { Moment, Session } from "./session.js" */
import { PREPARING, watchPreparing } from "./preparing.js";
import { element, make, update } from "./dom.js";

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

  /** @param {Session} session With `hasPicker`, a part that is lacking is the picker's to tell of. */
  constructor(session, { hasPicker = false } = {}) {
    this.#session = session;
    const disk = diskWarning();
    session.link.on("refusal", ({ text, isOfPart }) => (isOfPart && hasPicker) || this.say(text));
    session.link.on("disk", ({ trouble }) => disk(trouble));
    session.link.on("welcome", ({ badKey }) => {
      disk(""); // this node will say if it has trouble too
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

/** A small sign that stays, and gives the whole reason at a tap. @returns {(trouble: string) => void} */
function diskWarning() {
  const reason = make("p");
  const summary = make("summary", {}, "Not being saved");
  const sign = make("details", { id: "disk", hidden: true, role: "alert" }, summary, reason);
  document.head.append(make("link", { rel: "stylesheet", href: "/disk-warning.css" }));
  document.body.append(sign);
  // A pedal's Space or Enter must not open it.
  summary.onclick = ({ detail }) => detail && summary.blur();
  return (trouble) => {
    update(reason, { textContent: trouble });
    update(sign, { hidden: !trouble, open: sign.open && !!trouble });
  };
}
