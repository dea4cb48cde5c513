// The socket to a node of the session, and finding another when that one is lost.

/** @import { News, Role, Welcome } from "./types.js" */
import { Clock } from "./clock.js";

const TICK_MS = 100;
const SILENCE_SECONDS = 1;
const CALL_SECONDS = 4;
const NEXT_CALL_SECONDS = 0.1;
const REDIAL_SECONDS = 0.5;
const MOVE_UP_SECONDS = 2;
const MOST_HOSTS = 24;

/** @typedef {{host: string, socket: WebSocket, startedAt: number}} Call */

export class Link {
  clock = new Clock();
  /** @type {Role} */
  role = "viewer";
  key = "";
  session = "";
  /** The node that answers now, as `host:port`. */
  host = location.host;
  /** Whether this page would rather play on alone than join a session that has just begun. */
  isUnderWay = () => false;

  /** @type {Call | null} */
  #line = null;
  /** @type {Call[]} */
  #calls = [];
  /** @type {Map<string, number>} */
  #calledAt = new Map();
  #hosts = [location.host];
  #leader = "";
  #nodeHealth = "";
  #pingedAt = -Infinity;
  /** When the oldest ping that is still unanswered was sent. */
  #waitingSince = Infinity;
  /** @type {Map<string, ((news: any) => void)[]>} */
  #listeners = new Map();

  /** @param {string} key From the link that was opened. */
  constructor(key) {
    this.key = key;
    this.clock.onWake = () => this.#probe();
    this.on("pong", ({ sent, time }) => this.#pong(sent, time));
    this.on("whereabouts", (news) => this.#learn(news));
    this.on("transport", ({ session }) => {
      if (session !== this.session) this.clock.forget();
      this.session = session;
    });
  }

  start() {
    // A socket can look open after a sleep and be dead, which only an unanswered ping shows.
    for (const event of ["visibilitychange", "online", "pageshow"]) {
      addEventListener(event, () => this.#probe());
    }
    setInterval(() => this.#tick(), TICK_MS);
    this.#tick();
  }

  /** @template {keyof News} K @param {K} type @param {(news: News[K]) => void} listener */
  on(type, listener) {
    this.#listeners.set(type, [...(this.#listeners.get(type) ?? []), listener]);
  }

  /** False if there is nobody to send it to. @param {string} type @param {object} fields */
  send(type, fields = {}) {
    if (this.#line?.socket.readyState !== WebSocket.OPEN) return false;
    this.#line.socket.send(JSON.stringify({ type, ...fields }));
    return true;
  }

  /** @param {string} path @param {Record<string, string>} query */
  address(path, query = {}) {
    return `${location.protocol}//${this.host}${path}?${new URLSearchParams({ ...query, key: this.key })}`;
  }

  get conducts() {
    return this.role === "conductor" || this.role === "archivist";
  }

  /** @returns {"searching" | "lost" | "weak" | "good"} */
  get health() {
    if (!this.session) return "searching";
    if (!this.#line || this.#silence > SILENCE_SECONDS || this.#nodeHealth === "lost")
      return "lost";
    return this.#silence > SILENCE_SECONDS / 2 || this.clock.delay > 0.25 ? "weak" : "good";
  }

  get #silence() {
    return this.clock.local() - this.#waitingSince - 4 * Math.min(this.clock.delay, 1);
  }

  #tick() {
    const now = this.clock.local();
    for (const call of this.#calls) if (now > call.startedAt + CALL_SECONDS) this.#hangUp(call);
    const interval = this.clock.error > 0.0004 ? 0.25 : 0.5;
    if (now > this.#pingedAt + interval) this.#ping();
    // A silent line stays open meanwhile, since a word from it is the quickest way back.
    if (!this.#line || this.#silence > SILENCE_SECONDS) this.#callNext(this.#hosts, REDIAL_SECONDS);
    else if (this.#leader) this.#callNext([this.#leader], MOVE_UP_SECONDS);
  }

  #probe() {
    this.#ping();
    this.#tick();
  }

  #ping() {
    const now = this.clock.local();
    if (!this.send("ping", { sent: Number(now.toFixed(5)) })) return;
    this.#pingedAt = now;
    this.#waitingSince = Math.min(this.#waitingSince, now);
  }

  /** @param {number} sent @param {number} time */
  #pong(sent, time) {
    this.#waitingSince = Infinity;
    this.clock.add(sent, time);
    if (!this.clock.isSettled) this.#ping();
  }

  /** @param {News["whereabouts"]} news */
  #learn({ health, fellows }) {
    const here = new URL(`http://${this.host}`).hostname;
    const hosts = fellows.map(
      ({ host, port }) => `${host.includes(":") ? `[${host}]` : host || here}:${port}`,
    );
    this.#nodeHealth = health;
    this.#leader = fellows[0]?.leads && hosts[0] !== this.host ? (hosts[0] ?? "") : "";
    this.#hosts = [...new Set([...hosts, this.host, location.host, ...this.#hosts])].slice(
      0,
      MOST_HOSTS,
    );
  }

  /** One at a time, so that a full hall does not call every node at once.
   * @param {string[]} hosts @param {number} pause */
  #callNext(hosts, pause) {
    const now = this.clock.local();
    const lastCall = (/** @type {string} */ host) => this.#calledAt.get(host) ?? -Infinity;
    if (this.#calls.some((call) => now < call.startedAt + NEXT_CALL_SECONDS)) return;
    const [host] = hosts
      .filter((each) => now > lastCall(each) + pause && !this.#calls.some((c) => c.host === each))
      .sort(
        (a, b) =>
          Number(lastCall(a) > now - CALL_SECONDS) - Number(lastCall(b) > now - CALL_SECONDS),
      );
    if (!host) return;
    this.#calledAt.set(host, now);
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    const socket = new WebSocket(
      `${scheme}://${host}/socket?${new URLSearchParams({ key: this.key })}`,
    );
    const call = { host, socket, startedAt: now };
    this.#calls.push(call);
    socket.onmessage = (event) => this.#hear(call, JSON.parse(event.data));
    socket.onclose = () => {
      this.#hangUp(call);
      this.#tick();
    };
  }

  /** @param {Call} call @param {any} news */
  #hear(call, news) {
    if (call !== this.#line && !this.#adopts(call, news)) {
      this.#hangUp(call);
      return;
    }
    for (const listener of this.#listeners.get(news.type) ?? []) listener(news);
  }

  /** @param {Call} call @param {Welcome} welcome */
  #adopts(call, welcome) {
    const isNeeded = !this.#line || this.#silence > SILENCE_SECONDS || call.host === this.#leader;
    const isUpstart = welcome.session !== this.session && !welcome.commanded;
    if (!isNeeded || (isUpstart && this.isUnderWay())) return false;
    for (const other of [this.#line, ...this.#calls])
      if (other && other !== call) this.#hangUp(other);
    [this.#line, this.#calls, this.#leader, this.#waitingSince] = [call, [], "", Infinity];
    [this.host, this.role, this.key] = [call.host, welcome.role, welcome.key];
    this.clock.forget();
    this.#ping();
    return true;
  }

  /** @param {Call} call */
  #hangUp(call) {
    call.socket.onmessage = call.socket.onclose = null;
    call.socket.close();
    this.#calls = this.#calls.filter((other) => other !== call);
    if (call === this.#line) this.#line = null;
  }
}
