// Fingers on the score: its own controls, taps and swipes. Any number may be down at once.

/** @import { Leaf } from "./placement.js" */
/** @import { Screen } from "./screen.js" */
import { inverse, through } from "./placement.js";

const TAP_PIXELS = 16;
const SWIPE_PIXELS = 60;

/**
 * @typedef {object} Hands
 * @property {(action: string, value?: number) => void} act
 * @property {(action: string) => void} tap With no action, if there was none under it.
 * @property {(way: "left" | "right" | "up" | "down") => void} swipe
 * @property {() => boolean} isListening
 */

/** @param {HTMLCanvasElement} canvas @param {Screen} screen @param {Hands} hands */
export function watchGestures(canvas, screen, hands) {
  /** @type {Map<number, {start: PointerEvent, leaf?: Leaf, value?: number}>} */
  const fingers = new Map();

  /** Once a frame: a finger reports more often than that. */
  function flush() {
    for (const finger of fingers.values()) {
      if (finger.value !== undefined) hands.act(finger.leaf?.node.action ?? "", finger.value);
      finger.value = undefined;
    }
  }

  /** @param {PointerEvent} event */
  function slide(event) {
    const finger = fingers.get(event.pointerId);
    if (!finger?.leaf?.node.action?.startsWith("slide ")) return;
    const [, down] = through(inverse(finger.leaf.frame), ...screen.pointOf(event));
    finger.value = Math.min(Math.max(1 - down / (finger.leaf.node.height ?? 1), 0), 1);
    requestAnimationFrame(flush);
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button || !hands.isListening()) return;
    const leaf = screen.hit(screen.pointOf(event));
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, { start: event, leaf });
    if (leaf?.node.action?.startsWith("send ")) hands.act(leaf.node.action);
    slide(event);
  });
  canvas.addEventListener("pointermove", slide);
  canvas.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  canvas.addEventListener("pointerup", (event) => {
    const finger = fingers.get(event.pointerId);
    flush();
    fingers.delete(event.pointerId);
    const action = finger?.leaf?.node.action ?? "";
    if (!finger || /^(send|slide|point) /.test(action)) return;
    const [across, down] = [
      event.clientX - finger.start.clientX,
      event.clientY - finger.start.clientY,
    ];
    if (Math.hypot(across, down) <= TAP_PIXELS) hands.tap(action);
    else if (Math.abs(down) > Math.max(SWIPE_PIXELS, 2 * Math.abs(across)))
      hands.swipe(down < 0 ? "up" : "down");
    else if (Math.abs(across) > Math.max(SWIPE_PIXELS, 2 * Math.abs(down)))
      hands.swipe(across < 0 ? "left" : "right");
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
}
