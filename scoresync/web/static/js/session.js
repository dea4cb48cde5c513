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
  /** The seconds by which this screen runs behind the session. */
  trim =
    Math.min(Math.max(Number(new URLSearchParams(location.search).get("trim")) || 0, -2000), 2000) /
    1000;
  #states = [NOTHING_YET];

  constructor() {
    this.link.isUnderWay = () => this.moment().isRunning;
    this.link.on("transport", ({ states }) => {
      // A screen that runs behind still needs the states that the session is done with.
      const [from, since] = [this.link.clock.now(), this.link.clock.now() - 2 * this.trim];
      const past = this.#states.filter(
        (each, n, all) => each.from < from && (all[n + 1]?.from ?? from) > since,
      );
      const isBehind = this.trim > 0 && past.length && past[0] !== NOTHING_YET;
      this.#states = isBehind ? [...past, { ...states[0], from }, ...states.slice(1)] : states;
    });
    this.link.on(
      "programme",
      ({ score, setList }) => ([this.score, this.setList] = [score, setList]),
    );
  }

  /** @returns {Moment} */
  moment(ahead = 0) {
    const time = this.link.clock.now() + ahead - this.trim;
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
