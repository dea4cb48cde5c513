// A canvas that shows the session's score: it keeps the scene, and animates it by the clock.

/** @import { Bounds, Instant, News, Scene, SceneNode } from "./types.js" */
/** @import { Leaf, Placement } from "./placement.js" */
/** @import { Moment, Session } from "./session.js" */
import { css, isDark, Painter } from "./painter.js";
import { inverse, place, stillHolds, through } from "./placement.js";
import { Tiles } from "./tiles.js";

// iOS draws nothing on a larger canvas.
const MOST_PIXELS = 16e6;
const SECONDS_AHEAD = [0, 0.5, 1, 2, 4];
const PREPARE_MS = 100;
const SURVEY_MS = 2000;
const REPORT_MS = 3000;
const LOOK_MS = 15_000;
const MOST_WAIT_MS = 1000;

/** @typedef {{at: number, part: number, takesInk: boolean, scene: Scene, waitsSince?: number}} Showing */

export class Screen {
  /** What the gateway is asked for. */
  wish = {
    name: "",
    part: "",
    playhead: true,
    pick: "",
    switches: /** @type {string[]} */ ([]),
    look: /** @type {[number, number] | null} */ (null),
    rules: /** @type {[string, string][]} */ ([]),
  };
  /** @type {Showing | null} */
  showing = null;
  wantsDark = false;
  /** Called once a frame. @type {(moment: Moment) => void} */
  onFrame = () => {};
  /** Leaves of the page's own to paint on top. @type {(leaves: Leaf[]) => Leaf[]} */
  sketch = () => [];

  /** @type {Showing[]} */
  #coming = [];
  /** @type {Scene | null} */
  #latest = null;
  /** @type {Placement | null} */
  #painted = null;
  #dark = false;
  #isWhole = false;
  #size = { width: 0, height: 0, ratio: 1 };
  #preparedAt = -Infinity;
  #surveyedAt = -Infinity;
  #lookedAt = -Infinity;
  #wasRunning = false;
  #canvas;
  #session;
  #tiles;
  #painter;

  /** @param {HTMLCanvasElement} canvas @param {Session} session */
  constructor(canvas, session) {
    const [context, link] = [canvas.getContext("2d", { alpha: false }), session.link];
    if (!context) throw new Error("This browser cannot draw.");
    this.#canvas = canvas;
    this.#session = session;
    this.#tiles = new Tiles(link, () => this.refresh());
    this.#painter = new Painter(context, this.#tiles);
    link.on("letters", ({ letters }) => this.#painter.learn(letters));
    link.on("scene", (news) => this.#receive(news));
    link.on("welcome", () => this.ask({}));
    new ResizeObserver(() => this.#measure()).observe(canvas);
    // A phone may take a canvas's pixels away while the page is hidden.
    canvas.addEventListener("contextrestored", () => this.refresh());
    addEventListener("visibilitychange", () => this.refresh());
    setInterval(() => this.#report(), REPORT_MS);
    this.#measure();
    this.#keepDrawing();
  }

  /** Whether the picture lacks nothing. */
  get isWhole() {
    return (
      this.#isWhole && !this.#coming.length && this.#dark === this.#isDarkFor(this.showing?.scene)
    );
  }

  /** @param {Partial<Screen["wish"]>} changes */
  ask(changes) {
    Object.assign(this.wish, changes);
    this.#session.link.send("show", {
      ...this.wish,
      width: this.#size.width,
      height: this.#size.height,
    });
  }

  /** Does an action that concerns this screen alone. False for any other. @param {string} action */
  obeys(action) {
    const [[verb, ...words], { switches }] = [action.split(" "), this.wish];
    const name = words.join(" ");
    if (verb === "playhead") {
      this.ask({ playhead: false });
    } else if (verb === "switch") {
      this.ask({
        switches: switches.includes(name)
          ? switches.filter((each) => each !== name)
          : [...switches, name],
      });
    } else if (verb === "look") {
      const position = words[1] ? Number(words[1]) : this.#session.moment().position;
      this.#lookedAt = performance.now();
      this.ask({ look: name ? [position, Number(words[0])] : null });
    } else {
      return false;
    }
    return true;
  }

  refresh() {
    this.#painted = null;
  }

  /** Every leaf, with the transparent ones; the topmost first. */
  touchable() {
    const scene = this.showing?.scene;
    return scene ? this.#place(scene, this.#session.moment(), "touchable").leaves.reverse() : [];
  }

  /** On the canvas's own pixels. @param {{clientX: number, clientY: number}} event @returns {[number, number]} */
  pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.#canvas.getBoundingClientRect();
    return [
      ((clientX - left) * this.#canvas.width) / width,
      ((clientY - top) * this.#canvas.height) / height,
    ];
  }

  get ratio() {
    return this.#size.ratio;
  }

  /** The topmost box with an action; or of spots, the nearest. @param {[number, number]} point */
  hit([x, y]) {
    const hits = this.touchable().filter(({ node, frame, opacity, clip: { window } }) => {
      const [across, down] = through(inverse(frame), x, y);
      const isInside =
        across >= 0 && down >= 0 && across < (node.width ?? 0) && down < (node.height ?? 0);
      return (
        node.action &&
        isInside &&
        (opacity > 0 || node.type !== "Spot") &&
        x >= window[0] &&
        y >= window[1] &&
        x < window[2] &&
        y < window[3]
      );
    });
    if (hits[0]?.node.type !== "Spot") return hits[0];
    const distance = (/** @type {Leaf} */ { node: { width = 0, height = 0 }, frame }) => {
      const centre = through(frame, width / 2, height / 2);
      return Math.hypot(centre[0] - x, centre[1] - y);
    };
    return hits
      .filter(({ node }) => node.type === "Spot")
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  /** @param {News["scene"]} news */
  #receive({ scene: changes, ...rest }) {
    const nodes = patched(this.#latest?.nodes ?? [], changes.nodes);
    const scene = {
      ...changes,
      nodes,
      upcoming: patched(this.#latest?.upcoming ?? [], changes.upcoming),
    };
    this.#latest = scene;
    // A hidden page draws no frames, and must not hoard what it would have drawn.
    if (this.#coming.push({ ...rest, scene }) > 60) this.#coming.splice(1, 1);
    this.#preparedAt = -Infinity;
  }

  #measure() {
    const side = (/** @type {number} */ length) => Math.min(Math.max(Math.round(length), 64), 8192);
    const [width, height] = [side(this.#canvas.clientWidth), side(this.#canvas.clientHeight)];
    const ratio = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    if (JSON.stringify(this.#size) === JSON.stringify({ width, height, ratio })) return;
    this.#size = { width, height, ratio };
    Object.assign(this.#canvas, {
      width: Math.round(width * ratio),
      height: Math.round(height * ratio),
    });
    this.refresh();
    this.ask({});
  }

  #keepDrawing() {
    // Asked for first, so that a fault in one frame does not end them all.
    requestAnimationFrame(() => this.#keepDrawing());
    const moment = this.#session.moment();
    this.onFrame(moment);
    if (!this.#session.link.clock.isSet) return;
    const isStale = !this.#wasRunning || performance.now() > this.#lookedAt + LOOK_MS;
    if (this.wish.look && moment.isRunning && isStale) this.ask({ look: null });
    if (this.wish.pick && moment.isRunning) this.ask({ pick: "" });
    this.#wasRunning = moment.isRunning;
    this.#advance(moment);
    this.#paint(moment);
    this.#prepare(moment);
  }

  /** What is new shows once its images are here, all in one frame. @param {Moment} moment */
  #advance(moment) {
    const coming = this.#coming;
    // The wait for a scene's time is bounded, in case it was stamped by another session's clock.
    const isDue = (/** @type {Showing} */ each) =>
      each.at <= moment.time || each.at > moment.time + 2 + this.#session.trim;
    while (coming.length > 1 && isDue(coming[1]) && coming[0].waitsSince === undefined)
      coming.shift();
    const [next] = coming;
    if (!next || !isDue(next)) return;
    next.waitsSince ??= performance.now();
    const isReady = this.#tiles.canShow(this.#place(next.scene, moment).leaves, this.#dark);
    if (!isReady && this.showing && performance.now() < next.waitsSince + MOST_WAIT_MS) return;
    this.showing = coming.shift() ?? null;
    this.refresh();
  }

  /** @param {Moment} moment */
  #paint(moment) {
    const scene = this.showing?.scene;
    if (!scene) return;
    const dark = this.#isDarkFor(scene);
    const turns =
      dark !== this.#dark && this.#tiles.canShow(this.#place(scene, moment).leaves, dark);
    if (this.#painted && !turns && stillHolds(this.#painted, moment)) return;
    if (turns || !this.#isWhole) this.#dark = dark;
    const { leaves } = (this.#painted = this.#place(scene, moment));
    this.#painter.paint([...leaves, ...this.sketch(leaves)], scene.background, this.#dark);
    this.#canvas.style.backgroundColor = css(scene.background, this.#dark);
    const wasWhole = this.#isWhole;
    this.#isWhole = this.#tiles.areReady(leaves, this.#dark);
    if (this.#isWhole && !wasWhole && !this.#hasReported) this.#report();
  }

  #hasReported = false;

  /** @param {Moment} moment */
  #prepare(moment) {
    const [now, scene] = [performance.now(), this.#coming[0]?.scene ?? this.showing?.scene];
    if (!scene || Math.abs(now - this.#preparedAt) < PREPARE_MS || !hasImages(scene)) return;
    this.#preparedAt = now;
    const dark = this.#isDarkFor(scene);
    const moments = SECONDS_AHEAD.map((seconds) => this.#session.moment(seconds));
    const upcoming = this.#place({ ...scene, nodes: scene.upcoming }, moment).leaves;
    this.#tiles.wantSoon(
      [...moments.flatMap((each) => this.#place(scene, each).leaves), ...upcoming],
      dark,
    );
    if (Math.abs(now - this.#surveyedAt) < SURVEY_MS) return;
    this.#surveyedAt = now;
    this.#tiles.wantLater(this.#place(scene, moment, "all").leaves, dark);
  }

  /** @param {Scene | undefined} scene */
  #isDarkFor(scene) {
    return this.wantsDark && !(scene && isDark(scene.background));
  }

  /** A scene for another size is fitted, until the right one comes.
   * @param {Scene} scene @param {Instant} instant @param {"seen" | "touchable" | "all"} reach */
  #place(scene, instant, reach = "seen") {
    const { width, height, ratio } = this.#size;
    /** @type {Bounds} */
    const window = [0, 0, this.#canvas.width, this.#canvas.height];
    const fit = Math.min(width / scene.width, height / scene.height);
    return place(scene.nodes, instant, ratio * fit, window, reach);
  }

  #report() {
    const { link } = this.#session;
    this.#hasReported ||= this.#isWhole;
    link.send("report", {
      delay: link.clock.delay,
      clock_error: link.clock.error,
      has_score: this.#hasReported && !!this.showing,
    });
  }
}

/** The other half of scoresync/web/wire.py. @param {SceneNode[]} old @param {any[]} items @returns {SceneNode[]} */
function patched(old, items) {
  return items.flatMap((item) => {
    if (Array.isArray(item)) return old.slice(item[0], item[0] + item[1]);
    return item.children
      ? { ...item, children: patched(old[item.was]?.children ?? [], item.children) }
      : item;
  });
}

/** @type {WeakMap<Scene, boolean>} */
const pictorial = new WeakMap();

/** @param {Scene} scene */
function hasImages(scene) {
  /** @param {SceneNode} node @returns {boolean} */
  const has = (node) => !!node.key || !!node.children?.some(has);
  if (!pictorial.has(scene)) pictorial.set(scene, scene.nodes.some(has));
  return pictorial.get(scene);
}
