// The sheet on which a player chooses a name and a part.

/** @import { Indicators } from "./indicators.js" */
/** @import { PartWish } from "./part-wish.js" */
/** @import { Person } from "./person.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Moment, Session } from "./session.js" */
import { element, fill, make, update } from "./dom.js";
import { NameList } from "./name-list.js";
import { PartDownload } from "./part-download.js";

export class Picker {
  /** As of the last frame. */
  isOpen = false;

  #isCalledFor = false;
  #names;
  #download;
  #session;
  #screen;
  #person;
  #wish;

  /** @param {Session} session @param {Screen} screen @param {Person} person
   * @param {PartWish} wish @param {Indicators} indicators */
  constructor(session, screen, person, wish, indicators) {
    this.#session = session;
    this.#screen = screen;
    this.#person = person;
    this.#wish = wish;
    const sayIfClosed = (/** @type {string} */ text) => this.isOpen || indicators.say(text, 8);
    this.#download = new PartDownload(session, screen, sayIfClosed);
    this.#names = new NameList(person);
    this.#names.onDone = () => (this.#isCalledFor = false);
    this.#names.onFault = sayIfClosed;
    person.onChange = () => this.isOpen && this.#names.refresh();
    session.link.on("welcome", () => this.isOpen && this.#names.refresh());
    element("picker").onclick = (event) => {
      if (event.target === event.currentTarget) this.close();
    };
    element("close-picker").onclick = () => this.close();
    element("make-usual").onclick = () => wish.makeUsual();
  }

  open() {
    this.#isCalledFor = true;
  }

  close() {
    if (this.isOpen) {
      this.#names.takeTyped();
      this.#wish.dismiss();
    }
    this.#isCalledFor = this.isOpen = false;
  }

  /** @param {number} part */
  choosePart(part) {
    if (this.isOpen) this.#names.takeTyped();
    this.#wish.choose(part);
    this.#isCalledFor = false;
  }

  /** @param {Moment} moment */
  show(moment) {
    const [{ score, link }, wish, wasOpen] = [this.#session, this.#wish, this.isOpen];
    this.isOpen = !!score && (this.#isCalledFor || wish.needsChoice(moment));
    update(element("picker"), { hidden: !this.isOpen });
    if (!this.isOpen || !score) return;
    if (!wasOpen) {
      element("picker").scrollTop = 0;
      this.#person.review();
      this.#names.open();
      this.#download.open();
    }
    const isSettled = !!wish.usual && !wish.isMissing;
    const current = isSettled ? this.#screen.showing?.part : undefined;
    const [title, composer] = score.identity;
    update(element("title"), { textContent: title });
    update(element("composer"), { textContent: composer === "Unknown" ? "" : composer });
    update(element("own-rules"), { hidden: !score.work });
    update(element("watching"), { hidden: link.role !== "viewer" });
    update(element("part-remark"), {
      hidden: !wish.isMissing || score.parts.length < 2,
      textContent: `This piece has no part \u201c${wish.usual}\u201d. Choose one for this piece only.`,
    });
    update(element("exception"), { hidden: !wish.isForThisPiece });
    update(element("usual"), {
      textContent: `For this piece only. You usually play ${wish.usual}.`,
    });
    fill(element("parts"), [score.parts, current], () =>
      score.parts.map((name, part) =>
        make(
          "button",
          { onclick: () => this.choosePart(part), ariaCurrent: String(part === current) },
          name,
        ),
      ),
    );
    this.#names.show(score.parts[current ?? -1] ?? "");
    this.#download.show(!wish.needsChoice(moment));
  }
}
