// The console's places to go to: the list, the slider's ticks, and adding a mark.

/** @import { Score } from "./types.js" */
/** @import { Session } from "./session.js" */
/** @import { Indicators } from "./indicators.js" */
/** @import { Transport } from "./transport.js" */
import { cleanName, clockText, element, fill, find, make, randomId, update } from "./dom.js";
import { Outbox } from "./outbox.js";

// Release 0.1.0 reads a mark as a share of the duration, in millionths.
const ACROSS = 1_000_000;
const MOST_NAMED_TICKS = 16;
const LEAST_NAMED_GAP = 0.03;

export class Marks {
  #name = find("mark-name", HTMLInputElement);
  #place = find("place", HTMLInputElement);
  #outbox;
  #session;
  #indicators;
  #transport;

  /** @param {Session} session @param {Transport} transport @param {Indicators} indicators */
  constructor(session, transport, indicators) {
    this.#session = session;
    this.#indicators = indicators;
    this.#transport = transport;
    this.#outbox = new Outbox(session, () => {});
    element("go-to").onsubmit = (event) => {
      event.preventDefault();
      const place = this.#place.value.trim();
      if (place) transport.send("/Renderer/GoTo", /^\d{1,8}$/.test(place) ? Number(place) : place);
    };
    element("add-mark").onsubmit = (event) => {
      event.preventDefault();
      this.#add(cleanName(this.#name.value) || nextLetter(session.score));
    };
  }

  /** @param {Score | null} score @param {number} duration */
  show(score, duration) {
    const landmarks = duration > 0 ? (score?.landmarks ?? []) : [];
    const [unplaced, earliest] = [score?.unplacedMarks ?? [], score?.earliest ?? 0];
    const asked = (score?.hasBars ?? score?.isConducted) ? "Bar or mark" : "Mark or time";
    update(this.#name, { placeholder: nextLetter(score) });
    update(this.#place, { placeholder: asked, ariaLabel: asked });
    fill(element("ticks"), [landmarks, duration, earliest], () =>
      landmarks.map(([at, name], n) => {
        const short = name.replace(/^(Page|Slide|Bar) | \(\d+\)$/g, "").slice(0, 3);
        const gap = ((landmarks[n + 1]?.[0] ?? Infinity) - at) / duration;
        const hasRoom = landmarks.length <= MOST_NAMED_TICKS && gap > LEAST_NAMED_GAP;
        const tick = make("span", {}, hasRoom ? short : "");
        tick.style.left = `${(100 * (at - earliest)) / (duration - earliest)}%`;
        return tick;
      }),
    );
    fill(element("landmarks"), [landmarks, unplaced], () => [
      ...landmarks.map(([at, name, id, where]) =>
        this.#chip(name, id, where || clockText(at + 0.01), () => this.#transport.seek(at)),
      ),
      ...unplaced.map(([name, id]) =>
        this.#chip(name, id, "bar is cut", () =>
          this.#indicators.say(
            `The bar of ${name} is not played now. Undo the cut to have it back.`,
          ),
        ),
      ),
    ]);
  }

  /** @param {string} name @param {string} id @param {string} where @param {() => void} onclick */
  #chip(name, id, where, onclick) {
    const go = make("button", { onclick }, name, make("small", {}, where));
    const remove = make(
      "button",
      { onclick: () => this.#outbox.put([{ id }]), ariaLabel: `Remove ${name}` },
      "\u00d7",
    );
    return make("span", { className: "chip" }, go, ...(id ? [remove] : []));
  }

  /** The node turns the position into a place, since only it has the musical map.
   * @param {string} text */
  #add(text) {
    if (namesTaken(this.#session.score).has(text.toLowerCase())) {
      this.#indicators.say(`There is a mark ${text} already. Choose another name.`);
      return;
    }
    const isBar = this.#session.score?.hasBars && /^(bar )?\d+$/i.test(text);
    if (isBar || /^\d+(:\d\d)+$/.test(text)) {
      this.#indicators.say(`${text} means a ${isBar ? "bar" : "time"}. Choose another name.`);
      return;
    }
    const { position, state } = this.#session.moment();
    const at = Math.max(position, 0);
    const steps = [Math.round((at / state.timeline.duration) * ACROSS), 0];
    const paper = `position ${at.toFixed(6)}`;
    this.#outbox.put([{ id: randomId(12), tool: "landmark", text, paper, steps }]);
    this.#name.value = "";
  }
}

/** In lower case, as GoTo does not tell the cases apart. @param {Score | null} score */
function namesTaken(score) {
  const placed = (score?.landmarks ?? []).map(([, name]) => name);
  const unplaced = (score?.unplacedMarks ?? []).map(([name]) => name);
  return new Set([...placed, ...unplaced].map((name) => name.toLowerCase()));
}

/** @param {Score | null} score */
function nextLetter(score) {
  const [taken, letters] = [namesTaken(score), [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"]];
  for (let times = 1; ; times++) {
    const free = letters.find((letter) => !taken.has(letter.repeat(times).toLowerCase()));
    if (free) return free.repeat(times);
  }
}
