// Who is at this stand. The other half is scoresync/web/people_routes.py.

/** @import { Indicators } from "./indicators.js" */
/** @import { Outbox } from "./outbox.js" */
/** @import { PartWish, Parts } from "./part-wish.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Session } from "./session.js" */
import { cleanName, counted, randomId, remembered } from "./dom.js";
import { noteInAddress } from "./home.js";

const ANSWER_MS = 20_000;
const SAVE_MS = 400;
const OUT_OF_REACH = "The session is out of reach.";

/** @typedef {{person: Parts & {name: string}, gained: number, claimedBy: string}} Arrival */

/** @param {string} name */
const isUnnamed = (name) => /^Stand [0-9A-Z]{3}$/.test(name);
const drawName = () => `Stand ${randomId(3).toUpperCase()}`;

export class Person {
  name = "";
  /** Called when the names or the claims may have changed. */
  onChange = () => {};

  /** The random name whose marks have yet to come along. */
  #former = remembered("former-name") ?? "";
  #isTakenUp = false;
  #hasUnsavedParts = false;
  #saveTimer = 0;
  #trouble = "";
  /** Requests go one by one, so that no answer is about somebody who has left. */
  #turn = Promise.resolve();
  #session;
  #screen;
  #outbox;
  #wish;
  #indicators;

  /** @param {Session} session @param {Screen} screen @param {Outbox} outbox
   * @param {PartWish} wish @param {Indicators} indicators */
  constructor(session, screen, outbox, wish, indicators) {
    this.#session = session;
    this.#screen = screen;
    this.#outbox = outbox;
    this.#wish = wish;
    this.#indicators = indicators;
    const query = new URLSearchParams(location.search);
    const [linked, last] = [cleanName(query.get("name") ?? ""), remembered("name") ?? ""];
    this.name = cleanName(last) || drawName();
    const isNewcomer = !!linked && linked !== this.name && this.isNamed;
    if (linked && !last) this.name = linked;
    this.#become(linked || this.name);
    wish.start(cleanName(query.get("part") ?? ""), !isNewcomer);
    wish.onChange = () => {
      this.#hasUnsavedParts = true;
      clearTimeout(this.#saveTimer);
      this.#saveTimer = setTimeout(() => this.#inTurn(() => this.#saveParts()), SAVE_MS);
    };
    session.link.on("welcome", () => this.review());
    session.link.on("receipt", () => this.#tellNode());
  }

  get isNamed() {
    return !isUnnamed(this.name);
  }

  get mayChange() {
    return this.#session.link.role !== "viewer";
  }

  /** True if it brought their part back. @param {string} typed */
  async choose(typed) {
    const [name, wasNamed, choices] = [cleanName(typed), this.isNamed, this.#wish.choices];
    if (isUnnamed(name))
      throw new Error(`${name} is what a stand without a name is called. Choose another.`);
    if (wasNamed && this.#outbox.parcels.length)
      throw new Error(`${this.name} has marks here that are not sent yet. Try again in a moment.`);
    let hasPart = false;
    await this.#inTurn(async () => {
      await this.#saveParts().catch(() => {}); // the next person must not wait on that
      this.#become(name);
      [this.#isTakenUp, this.#hasUnsavedParts] = [true, this.#wish.choices !== choices];
      if (!this.mayChange) return;
      const { person } = await this.#arrive("choose");
      hasPart = !!person.part && this.#wish.choices === choices;
      if (hasPart) this.#wish.adopt(person);
      else this.#hasUnsavedParts ||= !wasNamed || this.#wish.choices !== choices;
      await this.#saveParts();
    });
    return hasPart;
  }

  /** Learns of a correction to the name, or that somebody has claimed this stand's marks. */
  review() {
    if (!this.mayChange) return;
    this.#inTurn(async () => {
      const { person } = await this.#arrive("resume");
      if (this.isNamed && !this.#isTakenUp) {
        this.#wish.fillIn(person);
        this.#hasUnsavedParts ||= !person.part;
      }
      this.#isTakenUp = true;
      await this.#saveParts();
    });
  }

  /** @param {string} old @param {string} typed */
  async rename(old, typed) {
    await this.call("/rename", { old, name: cleanName(typed) });
    this.review();
  }

  /** Throws an error whose message is for the player.
   * @param {string} path @param {object} [change] @param {Record<string, string>} [query] */
  async call(path, change, query) {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), ANSWER_MS);
    const request = change && { method: "POST", body: JSON.stringify(change) };
    const address = this.#session.link.address(`/people${path}`, query);
    const response = await fetch(address, { ...request, signal: stop.signal }).catch(() => null);
    clearTimeout(timer);
    if (!response) throw new Error(OUT_OF_REACH);
    if (response.status === 404) throw new Error("This server is too old to keep names.");
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  /** @param {"choose" | "resume"} how @returns {Promise<Arrival>} */
  async #arrive(how) {
    const old = this.isNamed ? this.#former : "";
    /** @type {Arrival} */
    const arrival = await this.call(`/${how}`, { name: this.name, old });
    const { person, gained, claimedBy } = arrival;
    const isChanged = how === "choose" || person.name !== this.name || !!old || !!claimedBy;
    if (old) this.#former = remembered("former-name", "") ?? "";
    this.#become(claimedBy && !this.isNamed ? drawName() : person.name);
    if (claimedBy)
      this.#indicators.say(`${claimedBy} has claimed the marks written on this stand.`, 10);
    else if (gained)
      this.#indicators.say(`${this.name} keeps the ${counted(gained, "mark")} written here.`);
    if (isChanged) this.onChange();
    return arrival;
  }

  async #saveParts() {
    if (!this.#hasUnsavedParts || !this.isNamed || !this.mayChange) return;
    const { parts } = this.#wish;
    await this.call("/parts", { name: this.name, ...parts });
    this.#hasUnsavedParts = JSON.stringify(parts) !== JSON.stringify(this.#wish.parts);
  }

  /** What fails for want of a link is done at the next welcome. @param {() => Promise<void>} work */
  #inTurn(work) {
    return (this.#turn = this.#turn.then(work).catch(({ message }) => {
      if (message === OUT_OF_REACH || message === this.#trouble || !this.isNamed) return;
      this.#trouble = message;
      this.#indicators.say(`Only this device will remember you. ${message}`, 10);
    }));
  }

  /** @param {string} name */
  #become(name) {
    if (!this.isNamed && !isUnnamed(name))
      this.#former = remembered("former-name", this.name) ?? "";
    this.name = name;
    remembered("name", name);
    if (new URLSearchParams(location.search).has("name")) noteInAddress({ name });
    this.#tellNode();
  }

  /** A node gives marks to whoever sends them, so their writer's name stays until they are sent. */
  #tellNode() {
    const unsent = this.#outbox.parcels.flatMap(({ marks }) => marks);
    const name = unsent.find(({ layer }) => layer === "personal")?.owner || this.name;
    if (name !== this.#screen.wish.name) this.#screen.ask({ name });
  }
}
