// The library of the node that this console talks to.

/** @import { Indicators } from "./indicators.js" */
/** @import { Session } from "./session.js" */

/**
 * @typedef {{key: string, title: string, composer: string, fileName: string, editions: number, unplaced: number}} Piece
 * @typedef {{pieces: Piece[], pieceOf: Record<string, string>, setLists: Record<string, string[]>}} Listing
 */

export class Library {
  /** @type {Listing} */
  listing = { pieces: [], pieceOf: {}, setLists: {} };
  /** Counts the listings that have come. 0 at a node that has no library. */
  version = 0;
  #asked = 0;
  #indicators;
  #session;

  /** @param {Session} session @param {Indicators} indicators */
  constructor(session, indicators) {
    this.#session = session;
    this.#indicators = indicators;
    let seen = "";
    session.link.on("welcome", () => (seen = ""));
    session.link.on("programme", ({ setList }) => {
      const now = JSON.stringify(setList);
      if (now !== seen) void this.refresh();
      seen = now;
    });
  }

  async refresh() {
    if (this.#session.link.conducts) await this.#take(this.fetch("/library")).catch(() => {});
  }

  /** Says why, if it is refused. @param {object} action */
  async act(action) {
    const slow = setTimeout(() => this.#indicators.say("Working\u2026", 600), 700);
    try {
      await this.#take(this.fetch("/library", JSON.stringify(action)));
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    } finally {
      clearTimeout(slow);
      const toast = document.getElementById("toast");
      if (toast?.textContent === "Working\u2026") toast.hidden = true;
    }
  }

  /** @param {unknown} error @param {string} [about] */
  fail(error, about) {
    const words =
      error instanceof TypeError
        ? "Not sent: the session is out of reach."
        : String(error instanceof Error ? error.message : error);
    this.#indicators.say(about ? `${about}: ${words}` : words, 15);
  }

  /** With a body, it is a POST. Its types are those that may go to another node unannounced.
   * @param {string} path @param {string | Blob | FormData} [body] @param {Record<string, string>} [query] */
  async fetch(path, body, query) {
    const address = this.#session.link.address(path, query);
    const response = await fetch(address, body === undefined ? {} : { method: "POST", body });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  /** @param {Promise<Listing>} coming */
  async #take(coming) {
    const number = ++this.#asked;
    const listing = await coming;
    if (number >= this.version) [this.listing, this.version] = [listing, number];
  }
}
