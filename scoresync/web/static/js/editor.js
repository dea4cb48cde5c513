// Edits on their way to the session. Each is kept, even through a reload, until it is answered.

/** @import { Screen } from "./screen.js" */
/** @import { Session } from "./session.js" */
/** @import { Indicators } from "./indicators.js" */
import { randomId, remembered } from "./dom.js";

const MOST_UNSENT = 500;

/** @typedef {{token: string, work: string, part: number, words: string[]}} Edit */

export class Editor {
  /** @type {Edit[]} */
  unsent = kept();
  /** @type {Map<string, (error: string, remark: string) => void>} */
  #waiting = new Map();
  #screen;
  #session;
  #indicators;

  /** @param {Session} session @param {Screen} screen @param {Indicators} indicators */
  constructor(session, screen, indicators) {
    const { link } = session;
    let isNewLine = false;
    this.#screen = screen;
    this.#session = session;
    this.#indicators = indicators;
    link.on("welcome", () => (isNewLine = true));
    // By its first scene a node knows our name. An edit that it has had already is not done twice.
    link.on("scene", () => {
      if (isNewLine) for (const edit of this.unsent) link.send("edit", edit);
      isNewLine = false;
    });
    link.on("answer", ({ token, error, remark }) => {
      if (!this.unsent.some((edit) => edit.token === token)) return;
      this.#keep(
        this.unsent.filter((edit) => edit.token !== token),
        token,
      );
      if (error) indicators.say(`Not done: ${error}.`);
      this.#waiting.get(token)?.(error, remark);
      this.#waiting.delete(token);
    });
  }

  /** Gives the id of whatever it will make.
   * @param {string[]} words @param {(error: string, remark: string) => void} [done] */
  ask(words, done) {
    const [{ link, score }, token] = [this.#session, randomId(10)];
    const edit = { token, work: score?.work ?? "", part: this.#screen.showing?.part ?? 0, words };
    if (this.unsent.length >= MOST_UNSENT) {
      this.#indicators.say("Not done: too many edits are waiting for the session.");
      return "";
    }
    if (done) this.#waiting.set(token, done);
    this.#keep([...this.unsent, edit], token);
    if (!link.send("edit", edit) || link.health === "lost")
      this.#indicators.say("Kept until the session is back.", 2);
    return `e${token}`;
  }

  /** False for an action that is not an edit's. The other half of scoresync/scene/actions.py.
   * @param {string} action */
  obeys(action) {
    const [screen, verb] = [this.#screen, action.split(" ")[0]];
    const [argument, { pick }] = [action.slice(verb.length + 1), screen.wish];
    const tap = screen.showing?.scene.tap;
    if (verb === "pick" && tap && argument && argument !== pick.split(" ")[0]) {
      this.#edit(tap, argument);
    } else if (verb === "pick") {
      if (!this.#session.moment().isRunning) screen.ask({ pick: argument });
    } else if (verb === "edit") {
      this.#edit(action, "");
    }
    return ["pick", "edit", "nothing"].includes(verb);
  }

  /** @param {string} action @param {string} tapped */
  #edit(action, tapped) {
    const { pick } = this.#screen.wish;
    const [chosen, ...state] = pick.split(" ");
    /** @type {string[]} */
    const [then, ...words] = JSON.parse(action.slice("edit ".length));
    const made = this.ask(
      words.map((word) => (word === "$" ? chosen : word === "&" ? tapped : word)),
    );
    const after = new Map([
      ["", pick],
      ["-", ""],
      ["&", tapped],
      ["+", [made, ...state].join(" ")],
    ]);
    this.#screen.ask({ pick: after.get(then) ?? [then, ...state].join(" ") });
  }

  /** Other pages of this browser share the storage, so only that one edit is changed there.
   * @param {Edit[]} unsent @param {string} token */
  #keep(unsent, token) {
    const others = kept().filter((edit) => edit.token !== token);
    const edits = [...others, ...unsent.filter((edit) => edit.token === token)];
    this.unsent = unsent;
    remembered("edits", JSON.stringify({ version: 1, edits }));
  }
}

/** @returns {Edit[]} */
function kept() {
  try {
    return JSON.parse(remembered("edits") ?? "{}").edits ?? [];
  } catch {
    return [];
  }
}
