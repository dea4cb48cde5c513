// The session's clock in this page. The method is that of scoresync/timing/estimator.py.

const WINDOW_SECONDS = 90;
const TIGHTEST_SHARE = 0.06;
const USUAL_DRIFT = 100e-6;
const MOST_DRIFT = 1000e-6;
const CONTRADICTION = 0.003;
const STEP_BEYOND = 0.25;
const SLEPT_BEYOND = 0.2;
const SETTLED_SAMPLES = 30;

/** @typedef {{sent: number, answered: number, received: number}} Sample */

export class Clock {
  /** @type {Sample[]} */
  #samples = [];
  #line = { local: 0, session: 0, drift: 0, lag: 0, slew: 0 };
  #slept = 0;
  #wallLead = Date.now() / 1000 - performance.now() / 1000;
  isSet = false;
  onWake = () => {};

  /** Seconds that also count a sleep, in which `performance.now()` may stand still. */
  local() {
    const steady = performance.now() / 1000;
    const gained = Date.now() / 1000 - steady - this.#wallLead;
    this.#wallLead += Math.abs(gained) > SLEPT_BEYOND ? gained : gained * 0.001;
    if (gained > SLEPT_BEYOND) {
      this.#slept += gained;
      this.forget();
      queueMicrotask(() => this.onWake());
    }
    return steady + this.#slept;
  }

  now(local = this.local()) {
    const { lag, slew, local: since } = this.#line;
    const elapsed = Math.max(local - since, 0);
    return this.#target(local) - (elapsed < slew ? lag * (1 - elapsed / slew) : 0);
  }

  forget() {
    this.#samples = [];
  }

  get isSettled() {
    return this.#samples.length >= SETTLED_SAMPLES;
  }

  /** The usual one-way delay. */
  get delay() {
    return this.#roundTrip(0.5) / 2;
  }

  get error() {
    const count = this.#samples.length;
    return count < 4 ? this.delay : (2 * this.#jitter()) / Math.sqrt(count);
  }

  /** @param {number} sent @param {number} answered Alone in session time. */
  add(sent, answered) {
    const received = this.local();
    const [earliest, latest] = [answered, answered + received - sent];
    const expected = this.#target(received);
    if (expected < earliest - CONTRADICTION || expected > latest + CONTRADICTION) this.forget();
    this.#samples = this.#samples.filter((sample) => sample.received > received - WINDOW_SECONDS);
    this.#samples.push({ sent, answered, received });
    const { offset, drift } = this.#fit(received);
    let session = received + offset;
    // A few samples know less than a clock that has been right: it moves only as far as it must.
    if (this.isSet && !this.isSettled) session = Math.min(Math.max(expected, earliest), latest);
    const lag = session - this.now(received);
    const steps = !this.isSet || Math.abs(lag) > STEP_BEYOND;
    const slew = steps ? 0 : Math.max(Math.min(Math.abs(lag) / 0.02, 0.5), 2 * Math.abs(lag));
    this.#line = { local: received, session, drift, lag, slew };
    this.isSet = true;
  }

  /** @param {number} local */
  #target(local) {
    return this.#line.session + (local - this.#line.local) * (1 + this.#line.drift);
  }

  /** @param {number} quantile */
  #roundTrip(quantile) {
    const trips = this.#samples.slice(-32).map((sample) => sample.received - sample.sent);
    return trips.sort((a, b) => a - b)[Math.floor(quantile * (trips.length - 1))] ?? 0;
  }

  #jitter() {
    // Browsers round their clocks, by up to a millisecond.
    return Math.max(this.delay - this.#roundTrip(0) / 2, 100e-6);
  }

  /** The line down the middle between the tightest bounds from each side. @param {number} now */
  #fit(now) {
    const samples = this.#samples;
    const evidence = samples.length / (2 * this.#jitter());
    let [least, most, drift, offset] = [-MOST_DRIFT, MOST_DRIFT, 0, 0];
    for (let round = 0; round < 12; round++) {
      drift = (least + most) / 2;
      const ceiling = tightest(samples, now, (s, age) => s.answered - s.sent - drift * age);
      const floor = tightest(samples, now, (s, age) => s.received - s.answered + drift * age);
      if (evidence * (floor.age - ceiling.age) > drift / USUAL_DRIFT ** 2) least = drift;
      else most = drift;
      offset = (ceiling.bound - floor.bound) / 2;
    }
    return { offset, drift };
  }
}

/** @param {Sample[]} samples @param {number} now @param {(s: Sample, age: number) => number} boundOf */
function tightest(samples, now, boundOf) {
  const lowest = samples
    .map((sample) => ({ bound: boundOf(sample, sample.sent - now), age: sample.sent - now }))
    .sort((a, b) => a.bound - b.bound)
    .slice(0, Math.ceil(samples.length * TIGHTEST_SHARE));
  const mean = (/** @type {"bound" | "age"} */ field) =>
    lowest.reduce((sum, each) => sum + each[field], 0) / lowest.length;
  return { bound: mean("bound"), age: mean("age") };
}
