// The mouse and fingers, for nodes that want to hear all that they do. As scoresync/player/pointer.py.

/** @import { Leaf } from "./placement.js" */
/** @import { Screen } from "./screen.js" */
import { inverse, through } from "./placement.js";

const DOUBLE_MS = 400;

/** @param {HTMLCanvasElement} canvas @param {Screen} screen
 * @param {(action: string, point: (string | number)[]) => void} send @param {() => boolean} isListening */
export function watchPointer(canvas, screen, send, isListening) {
  /** @type {Map<number, Leaf>} */
  const over = new Map();
  /** @type {Map<number, {leaf: Leaf, moved?: PointerEvent}>} */
  const held = new Map();
  let pressed = { action: "", at: 0 };

  /** @param {Leaf} leaf @param {string} name @param {PointerEvent} event */
  function tell({ node, frame }, name, event) {
    const [point, { width, height }] = [screen.pointOf(event), canvas];
    const [[x, y], side] = [through(inverse(frame), ...point), Math.min(width, height)];
    const onScreen = [(2 * point[0] - width) / side, (2 * point[1] - height) / side];
    send(node.action ?? "", [name, x / (node.width ?? 1), y / (node.height ?? 1), ...onScreen]);
  }

  /** @param {PointerEvent} event @param {boolean} isThere */
  function hover(event, isThere) {
    const hit = isThere && isListening() ? screen.hit(screen.pointOf(event)) : undefined;
    const leaf = hit?.node.action?.startsWith("point ") ? hit : undefined;
    const old = over.get(event.pointerId);
    if (old?.node.action !== leaf?.node.action) {
      if (old) tell(old, "leave", event);
      if (leaf) tell(leaf, "enter", event);
    }
    if (leaf) over.set(event.pointerId, leaf);
    else over.delete(event.pointerId);
    return leaf;
  }

  function flush() {
    for (const finger of held.values()) {
      if (finger.moved) tell(finger.leaf, "move", finger.moved);
      finger.moved = undefined;
    }
  }

  /** @param {PointerEvent} event */
  function release(event) {
    const finger = held.get(event.pointerId);
    flush();
    held.delete(event.pointerId);
    if (finger) tell(finger.leaf, "up", event);
  }

  canvas.addEventListener("pointerdown", (event) => {
    const leaf = event.button ? undefined : hover(event, true);
    if (!leaf) return;
    const action = leaf.node.action ?? "";
    const isDouble = action === pressed.action && event.timeStamp < pressed.at + DOUBLE_MS;
    held.set(event.pointerId, { leaf });
    tell(leaf, "down", event);
    if (isDouble) tell(leaf, "double", event);
    pressed = { action: isDouble ? "" : action, at: event.timeStamp };
  });
  canvas.addEventListener("pointermove", (event) => {
    const finger = held.get(event.pointerId);
    if (finger) {
      finger.moved = event;
      requestAnimationFrame(flush);
    } else if (event.pointerType === "mouse") {
      hover(event, true);
    }
  });
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", (event) => hover(event, false));
}
