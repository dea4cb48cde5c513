// Writing on the score. The units are those of scoresync/ink/marks.py.

/** @import { Bounds, Colour, Mark, SceneNode } from "./types.js" */
/** @import { Leaf } from "./placement.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Session } from "./session.js" */
import { randomId } from "./dom.js";
import { Outbox } from "./outbox.js";
import { boundsOn, inverse, through } from "./placement.js";

const [ACROSS, DOWN] = [1_000_000, 10_000];
const MOST_POINTS = 1000;
const LEAST_STEP = 2;
const SHARE_MS = 200;
const LINGER_MS = 250;
/** @type {Record<string, number>} */
const PIXELS = { pen: 3, highlighter: 22, text: 26 };
/** @type {Colour[]} */
export const INKS = [
  [210, 30, 30],
  [20, 90, 220],
  [20, 20, 20],
];
/** @type {Colour[]} */
export const HIGHLIGHTS = [
  [255, 215, 0],
  [0, 200, 255],
  [60, 220, 60],
];

/** @typedef {{pointer: number, paper: string, last: [number, number], sharedAt: number, mark?: Mark}} Stroke */

export class Pencil {
  isOut = false;
  tool = "pen";
  colour = 0;
  layer = "personal";
  /** Asks for the words of a text. @type {(event: PointerEvent) => Promise<string>} */
  askForWords = async () => "";

  /** @type {Mark[][]} */
  #undo = [];
  /** @type {Stroke | null} */
  #stroke = null;
  /** What the last stroke of the eraser has taken. @type {Mark[]} */
  #erased = [];
  /** Strokes that a node has taken, and that its next scene will hold. @type {Mark[]} */
  #lingering = [];
  #score = "";
  #hasStylus = false;
  #screen;
  #session;
  outbox;

  /** @param {HTMLCanvasElement} canvas @param {Screen} screen @param {Session} session */
  constructor(canvas, screen, session) {
    this.#screen = screen;
    this.#session = session;
    this.outbox = new Outbox(session, () => screen.refresh());
    screen.sketch = (leaves) => this.#sketch(leaves);
    session.link.on("erased", ({ marks }) => {
      if (!this.#erased.length) this.#undo.push(this.#erased);
      this.#erased.push(...marks);
      this.outbox.noteErased(marks);
    });
    session.link.on("programme", ({ score }) => {
      if (score?.key !== this.#score)
        [this.#score, this.#undo, this.#stroke] = [score?.key ?? "", [], null];
    });
    canvas.addEventListener("pointerdown", (event) => this.#press(canvas, event));
    canvas.addEventListener("pointermove", (event) => this.#move(event));
    canvas.addEventListener("pointerup", (event) => void this.#release(event));
    canvas.addEventListener("pointercancel", (event) => void this.#release(event));
  }

  get canUndo() {
    return this.#undo.length > 0;
  }

  undo() {
    this.#lingering = [];
    this.outbox.put(this.#undo.pop() ?? []);
    this.#screen.refresh();
  }

  /** @param {HTMLCanvasElement} canvas @param {PointerEvent} event */
  #press(canvas, event) {
    // Once a stylus has been seen, a touch is the hand that holds it.
    this.#hasStylus ||= event.pointerType === "pen";
    if (
      !this.isOut ||
      event.button ||
      this.#stroke ||
      (this.#hasStylus && event.pointerType === "touch")
    )
      return;
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    const leaf = this.#paperNear(event);
    if (!leaf) return;
    canvas.setPointerCapture(event.pointerId);
    const [last, paper] = [this.#within(leaf, event), leaf.node.paper ?? ""];
    this.#stroke = { pointer: event.pointerId, paper, last, sharedAt: performance.now() };
    if (this.tool === "eraser") {
      this.#erased = [];
      this.#move(event);
      return;
    }
    const shown = (leaf.node.width ?? 1) * Math.hypot(leaf.frame.cos, leaf.frame.sin);
    this.#stroke.mark = {
      id: randomId(12),
      tool: this.tool,
      layer: this.layer,
      owner: this.#screen.wish.name,
      part: this.#screen.showing?.part ?? 0,
      paper,
      colour: (this.tool === "highlighter" ? HIGHLIGHTS : INKS)[this.colour],
      size:
        Math.round(Math.min((PIXELS[this.tool] * this.#screen.ratio) / shown, 1) * ACROSS * 10) /
        10,
      steps: inUnits(leaf, last),
    };
    this.#screen.refresh();
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const stroke = this.#stroke;
    const leaf =
      stroke?.pointer === event.pointerId &&
      this.tool !== "text" &&
      this.#paperNear(event, stroke.paper);
    if (!stroke || !leaf) return;
    const [start, end, steps] = [stroke.last, this.#within(leaf, event), stroke.mark?.steps];
    if (!stroke.mark || !steps) {
      const size = [leaf.node.width, leaf.node.height];
      this.#session.link.send("erase", { paper: stroke.paper, size, start, end });
      stroke.last = end;
    } else if (
      Math.hypot(end[0] - start[0], end[1] - start[1]) >= LEAST_STEP &&
      steps.length < 2 * MOST_POINTS
    ) {
      const [from, to] = [inUnits(leaf, start), inUnits(leaf, end)];
      steps.push(to[0] - from[0], to[1] - from[1]);
      stroke.last = end;
      this.#screen.refresh();
      if (performance.now() < stroke.sharedAt + SHARE_MS) return;
      stroke.sharedAt = performance.now();
      this.outbox.put([stroke.mark]);
    }
  }

  /** @param {PointerEvent} event */
  async #release(event) {
    if (this.#stroke?.pointer !== event.pointerId) return;
    const { mark } = this.#stroke;
    this.#stroke = null;
    if (!mark) return;
    if (mark.tool === "text" && !(mark.text = await this.askForWords(event))) return;
    this.#undo.push([{ id: mark.id }]);
    this.outbox.put([mark]);
    this.#lingering.push(mark);
    setTimeout(() => {
      this.#lingering = this.#lingering.filter((other) => other !== mark);
      this.#screen.refresh();
    }, LINGER_MS);
  }

  /** The margins count too, since a part may be too thin to write on. @param {PointerEvent} event */
  #paperNear(event, name = "") {
    const [x, y] = this.#screen.pointOf(event);
    /** @param {SceneNode} node @returns {Bounds} */
    const reach = ({ type, width = 0, height = 0 }) =>
      type === "Spot" ? [width / 2, height / 2, width / 2, height / 2] : [0, 0, width, height];
    const distance = (/** @type {Leaf} */ { node, frame, clip }) =>
      [boundsOn(frame, reach(node)), clip.window]
        .map(([left, top, right, bottom]) =>
          Math.hypot(Math.max(left - x, x - right, 0), Math.max(top - y, y - bottom, 0)),
        )
        .reduce((sum, gap) => sum + gap);
    const papers = this.#screen
      .touchable()
      .filter(({ node, opacity }) => opacity > 0 && node.paper && (!name || node.paper === name));
    return papers.sort((a, b) => distance(a) - distance(b))[0];
  }

  /** @param {Leaf} leaf @param {PointerEvent} event */
  #within(leaf, event) {
    return through(inverse(leaf.frame), ...this.#screen.pointOf(event));
  }

  /** Strokes that the scene does not hold yet. @param {Leaf[]} leaves @returns {Leaf[]} */
  #sketch(leaves) {
    const unsent = this.outbox.parcels
      .filter(({ score, isUnsaved }) => score === this.#score && !isUnsaved)
      .flatMap(({ marks }) => marks);
    const marks = new Set([
      ...unsent,
      ...this.#lingering,
      ...(this.#stroke?.mark ? [this.#stroke.mark] : []),
    ]);
    return [...marks].flatMap(({ tool, paper, steps = [], colour, size = 0 }) =>
      leaves
        .filter(({ node }) => paper && node.paper === paper && tool !== "text")
        .map(({ node: { width = 0, height = 0 }, frame, clip }) => {
          const data =
            "m" +
            steps
              .map((step, n) => (n % 2 ? (step * height) / DOWN : (step * width) / ACROSS))
              .join(" ");
          const opacity = tool === "highlighter" ? 0.35 : 1;
          return {
            node: { type: "Path", data, colour, stroke: (size * width) / ACROSS },
            frame,
            clip,
            opacity,
          };
        }),
    );
  }
}

/** @param {Leaf} leaf @param {[number, number]} point */
function inUnits({ node: { width = 1, height = 1 } }, [x, y]) {
  const within = (/** @type {number} */ value, /** @type {number} */ most) =>
    Math.round(Math.min(Math.max(value, -most), most));
  return [within((x / width) * ACROSS, 40 * ACROSS), within((y / height) * DOWN, ACROSS)];
}
