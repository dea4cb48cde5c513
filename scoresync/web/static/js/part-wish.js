// The part that this stand wants. It is kept by name, since numbers change from piece to piece.

/** @import { Indicators } from "./indicators.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Moment, Session } from "./session.js" */
/** @import { Score } from "./types.js" */
import { remembered } from "./dom.js";
import { noteInAddress } from "./home.js";

const MOST_OTHER_PARTS = 50;
const MOST_CHARACTERS = 100;

/** @typedef {{part: string, otherParts: Record<string, string>}} Parts */

export class PartWish {
  usual = "";
  /** Whether the open piece has nothing that fits. */
  isMissing = false;
  /** How many times the player has chosen. */
  choices = 0;
  onChange = () => {};

  /** By title, for pieces that lack the usual part. @type {Map<string, string>} */
  #others = new Map();
  #isLinked = false;
  /** A link's number, for other pieces than the one that gave it a name. */
  #number = { part: "", title: "" };
  /** What the node has yet to refuse, the best first. @type {string[]} */
  #wishes = [];
  #lastWish = "";
  #refusal = "";
  /** @type {Score | null} */
  #score = null;
  /** What this stand was showing its part of, before the last change. @type {"" | "piece" | "edition"} */
  #wasShowing = "";
  #isDismissed = false;
  #session;
  #screen;
  #indicators;

  /** @param {Session} session @param {Screen} screen @param {Indicators} indicators */
  constructor(session, screen, indicators) {
    this.#session = session;
    this.#screen = screen;
    this.#indicators = indicators;
    session.link.on("programme", ({ score }) => score?.parts.length && this.#follow(score));
    session.link.on("refusal", ({ text, isOfPart }) => isOfPart && this.#refused(text));
    session.link.on("welcome", () => {
      if (screen.showing && this.usual && !this.isMissing) this.#wasShowing = "edition";
    });
  }

  /** @param {string} linked From the address. @param {boolean} recalls What this device kept. */
  start(linked, recalls) {
    const { part, otherParts } = recalls ? kept() : { part: "", otherParts: {} };
    this.#isLinked = !!linked;
    this.usual = linked || part;
    this.#others = new Map(this.usual === part ? Object.entries(otherParts) : []);
    this.#isDismissed = !this.usual && new URLSearchParams(location.search).has("part");
    this.#ask();
  }

  /** @returns {Parts} */
  get parts() {
    return { part: this.usual, otherParts: Object.fromEntries(this.#others) };
  }

  /** Whether the part on the stand was chosen for this piece alone. */
  get isForThisPiece() {
    const [part, shown] = [this.#others.get(this.#title), this.#shownName];
    return !!part && !this.isMissing && part === shown && shown !== this.usual;
  }

  /** Whether the picker should open by itself. @param {Moment} moment */
  needsChoice(moment) {
    const isUnsettled = (this.isMissing || !this.usual) && !this.#isDismissed;
    const hasChoice = (this.#session.score?.parts.length ?? 0) > 1;
    return isUnsettled && hasChoice && !this.#isPerforming(moment);
  }

  dismiss() {
    this.#isDismissed = true;
  }

  /** @param {number} number */
  choose(number) {
    const parts = this.#score?.parts ?? [];
    if (!(number in parts)) return;
    const [name, choice] = [parts[number].slice(0, MOST_CHARACTERS), choiceOf(parts, number)];
    const isException = this.isMissing || this.#others.has(this.#title);
    if (!isException || !this.usual) this.usual = /^\d*$/.test(name) ? choice : name;
    this.#setOther(choice === this.usual ? "" : choice);
    this.#chosen();
    this.#indicators.say(name, 1.5);
  }

  makeUsual() {
    this.usual = this.#others.get(this.#title) ?? this.usual;
    this.#setOther("");
    this.#chosen();
  }

  /** Another person's. @param {Parts} parts */
  adopt({ part, otherParts }) {
    [this.usual, this.#others] = [part, new Map(Object.entries(otherParts))];
    this.#number = { part: "", title: "" };
    this.#keep();
  }

  /** What the node knows of this person, wherever the link and the player have not spoken.
   * @param {Parts} parts */
  fillIn({ part, otherParts }) {
    const usual = this.#isLinked || this.choices ? this.usual : part || this.usual;
    const others = new Map([...Object.entries(usual === part ? otherParts : {}), ...this.#others]);
    if (usual === this.usual && others.size === this.#others.size) return;
    [this.usual, this.#others] = [usual, new Map([...others].slice(-MOST_OTHER_PARTS))];
    this.#ask();
  }

  get #title() {
    return titleOf(this.#score);
  }

  get #shownName() {
    return this.#score?.parts[this.#screen.showing?.part ?? -1];
  }

  /** A score without a clock is always being performed. @param {Moment} moment */
  #isPerforming({ isRunning, state }) {
    if (isRunning) return !!this.#wasShowing;
    return this.#wasShowing === "edition" && !state.timeline.duration;
  }

  #chosen() {
    this.choices++;
    this.#number = { part: "", title: "" };
    this.#keep();
    this.onChange();
  }

  #keep() {
    remembered("parts", JSON.stringify({ version: 1, ...this.parts }));
    noteInAddress({ part: this.usual });
    this.#ask();
  }

  /** @param {string} choice */
  #setOther(choice) {
    this.#others.delete(this.#title);
    if (choice) this.#others.set(this.#title, choice);
    this.#others = new Map([...this.#others].slice(-MOST_OTHER_PARTS));
  }

  /** @param {Score} score */
  #follow(score) {
    const [old, oldTitle, shown] = [this.#score, this.#title, this.#screen.showing?.part ?? -1];
    this.#score = score;
    const hasSameParts = JSON.stringify(old?.parts) === JSON.stringify(score.parts);
    if (old?.key === score.key && oldTitle === this.#title && hasSameParts) return;
    const isSamePiece = old?.key === score.key || oldTitle === this.#title;
    const wasShowing = isSamePiece && shown >= 0 && !this.isMissing;
    this.#wasShowing = !wasShowing ? "" : old?.key === score.key ? "edition" : "piece";
    // The piece may have been renamed, or the part.
    let other = this.#others.get(this.#title) ?? (hasSameParts ? this.#others.get(oldTitle) : "");
    const newName = old && wasShowing && this.usual && renamed(old.parts, score.parts, shown);
    if (newName) {
      this.#indicators.say(`${old.parts[shown]} is now called ${newName}.`);
      other = newName;
    }
    if (other && other !== this.#others.get(this.#title)) {
      this.#setOther(other);
      remembered("parts", JSON.stringify({ version: 1, ...this.parts }));
      this.onChange();
    }
    if (this.isMissing || this.usual) this.#isDismissed = false;
    // A node may refuse a part before it has told us of the piece.
    const early = this.#refusal;
    const isEarly = [score.identity[0], ...score.parts].every((each) => early.includes(each));
    this.#refusal = "";
    this.#ask();
    if (isEarly) this.#refused(early);
  }

  #ask() {
    const parts = this.#score?.parts ?? [];
    if (/^\d+$/.test(this.usual) && Number(this.usual) in parts) {
      this.#number = { part: this.usual, title: this.#title };
      this.usual = choiceOf(parts, Number(this.usual));
    }
    const number = this.#number.title === this.#title ? "" : this.#number.part;
    const wishes = [this.#others.get(this.#title) ?? "", this.usual, number];
    this.#wishes = [...new Set(wishes.filter(Boolean))];
    // The node says only once that it lacks a part.
    this.isMissing &&= !!this.#refusal && this.#wishes[0] === this.#screen.wish.part;
    this.#send();
  }

  #send() {
    const [part = ""] = this.#wishes;
    if (part === this.#screen.wish.part) return;
    this.#lastWish = this.#screen.wish.part;
    this.#screen.ask({ part });
  }

  /** @param {string} text */
  #refused(text) {
    const names = (/** @type {string} */ wish) =>
      text.includes(`'${wish}'`) || text.includes(`"${wish}"`);
    if (names(this.#lastWish) && !names(this.#screen.wish.part)) return;
    this.#refusal = text;
    if (this.#wishes.length > 1) {
      this.#wishes.shift();
      this.#send();
    } else if (!this.isMissing) {
      this.isMissing = true;
      if (this.#isPerforming(this.#session.moment()))
        this.#indicators.say(`This piece no longer has the part \u201c${this.usual}\u201d.`, 10);
    }
  }
}

/** @param {Score | null} score */
const titleOf = (score) => score?.identity[0].slice(0, MOST_CHARACTERS) ?? "";

/** Its name, where that is enough to find it by. @param {string[]} parts @param {number} number */
function choiceOf(parts, number) {
  const name = parts[number];
  const isPlain = parts.indexOf(name) === parts.lastIndexOf(name) && !/^\d*$/.test(name);
  return isPlain && name.length <= MOST_CHARACTERS ? name : String(number);
}

/** The new name of a part, if it alone has gone and one alone has come.
 * @param {string[]} before @param {string[]} after @param {number} number */
function renamed(before, after, number) {
  const gone = before.filter((name) => !after.includes(name));
  const come = after.filter((name) => !before.includes(name));
  const isPlain = gone.length === 1 && come.length === 1 && gone[0] === before[number];
  return isPlain ? choiceOf(after, after.indexOf(come[0])) : "";
}

/** @returns {Parts} */
function kept() {
  try {
    const { part, otherParts } = JSON.parse(remembered("parts") ?? "{}");
    return { part: String(part ?? ""), otherParts: otherParts ?? {} };
  } catch {
    return { part: "", otherParts: {} };
  }
}
