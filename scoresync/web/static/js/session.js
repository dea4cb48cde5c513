// The session as this page knows it. It stays right as time passes, so a frame never waits.

/** @import { Instant, Motion, News, Score, State } from "./types.js" */
import { Link } from "./link.js";

/** @typedef {Instant & {time: number, state: State, motion: Motion, isRunning: boolean}} Moment */

/** @type {State} */
const NOTHING_YET = {
  from: -Infinity,
  timeline: { duration: 0, motion: "stopped", position: 0, at: 0 },
  pausedFor: 0,
  countInUntil: null,
  cue: null,
  notes: [],
};

export class Session {
  link = new Link(new URLSearchParams(location.search).get("key") ?? "");
  /** @type {Score | null} */
  score = null;
  /** @type {News["programme"]["setList"]} */
  setList = [];
  #states = [NOTHING_YET];

  constructor() {
    this.link.isUnderWay = () => this.moment().isRunning;
    this.link.on("transport", ({ states }) => (this.#states = states));
    this.link.on(
      "programme",
      ({ score, setList }) => ([this.score, this.setList] = [score, setList]),
    );
  }

  /** @returns {Moment} */
  moment(ahead = 0) {
    const time = this.link.clock.now() + ahead;
    const state = this.#states.filter((each) => each.from <= time).pop() ?? NOTHING_YET;
    const { duration, at } = state.timeline;
    let { position, motion } = state.timeline;
    if (motion === "playing" && duration) position += Math.max(time - at, 0);
    if (duration > 0 && position >= duration) [position, motion] = [duration, "stopped"];
    const live = (motion === "paused" ? at : time) - state.pausedFor;
    const isRunning = motion === "playing" || state.countInUntil !== null;
    return { time, state, position, live, motion, isRunning };
  }

  /** False if it could not be sent. @param {string} address @param {(number | string)[]} args */
  command(address, ...args) {
    return this.link.health !== "lost" && this.link.send("command", { address, args });
  }
}
