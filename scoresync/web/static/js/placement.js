// Where a scene's nodes are at one instant, in the canvas's own pixels.

/** @import { Animated, Bounds, Instant, SceneNode, Track } from "./types.js" */

/**
 * @typedef {{x: number, y: number, cos: number, sin: number}} Frame One unit along x leads to (cos, sin).
 * @typedef {{window: Bounds, frame?: Frame, box?: Bounds, outer?: Clip}} Clip
 * @typedef {{node: SceneNode, frame: Frame, opacity: number, clip: Clip}} Leaf
 * @typedef {{leaves: Leaf[], watched: [Track, number][]}} Placement
 */

/** @param {Track} track @param {number} time @returns {number} */
function trackAt({ keys, ease, source, period }, time) {
  let given = source ? trackAt(source, time) : time;
  const origin = keys[0][0];
  if (period && given > origin) given = origin + ((given - origin) % period);
  let [low, high] = [0, keys.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keys[middle][0] <= given) low = middle + 1;
    else high = middle;
  }
  const [start, first] = keys[Math.max(low - 1, 0)];
  if (low === 0 || low === keys.length || ease === "step") return first;
  const [end, last] = keys[low];
  const share = (given - start) / (end - start);
  return first + (last - first) * (ease === "cosine" ? (1 - Math.cos(Math.PI * share)) / 2 : share);
}

/** @param {Track} track @param {Instant} instant */
function valueAt(track, instant) {
  return trackAt(track, track.live ? instant.live : instant.position);
}

/** Whether placing again would give the same. @param {Placement} placement @param {Instant} instant */
export function stillHolds({ watched }, instant) {
  return watched.every(([track, value]) => valueAt(track, instant) === value);
}

/** @param {Frame} frame @param {Bounds} box @returns {Bounds} */
export function boundsOn({ x, y, cos, sin }, [left, top, right, bottom]) {
  const xs = [
    left * cos - top * sin,
    right * cos - top * sin,
    left * cos - bottom * sin,
    right * cos - bottom * sin,
  ];
  const ys = [
    left * sin + top * cos,
    right * sin + top * cos,
    left * sin + bottom * cos,
    right * sin + bottom * cos,
  ];
  return [x + Math.min(...xs), y + Math.min(...ys), x + Math.max(...xs), y + Math.max(...ys)];
}

/** The frame that leads from the canvas back into this one. @param {Frame} frame @returns {Frame} */
export function inverse({ x, y, cos, sin }) {
  const area = cos * cos + sin * sin;
  return {
    x: -(x * cos + y * sin) / area,
    y: (x * sin - y * cos) / area,
    cos: cos / area,
    sin: -sin / area,
  };
}

/** @param {Frame} frame @param {number} x @param {number} y @returns {[number, number]} */
export function through(frame, x, y) {
  return [frame.x + x * frame.cos - y * frame.sin, frame.y + x * frame.sin + y * frame.cos];
}

/** @param {Bounds} one @param {Bounds} other @returns {Bounds | null} */
export function overlap(one, other) {
  const [left, top] = [Math.max(one[0], other[0]), Math.max(one[1], other[1])];
  const [right, bottom] = [Math.min(one[2], other[2]), Math.min(one[3], other[3])];
  return left < right && top < bottom ? [left, top, right, bottom] : null;
}

/**
 * `reach` is `seen`; `touchable` for transparent leaves too; or `all`, for whatever any instant shows.
 * @param {SceneNode[]} nodes @param {Instant} instant @param {number} ratio @param {Bounds} window
 * @param {"seen" | "touchable" | "all"} reach @returns {Placement}
 */
export function place(nodes, instant, ratio, window, reach = "seen") {
  /** @type {Placement} */
  const placement = { leaves: [], watched: [] };

  /** @param {Animated} animated */
  function value(animated) {
    if (typeof animated === "number") return animated;
    const now = valueAt(animated, instant);
    placement.watched.push([animated, now]);
    return now;
  }

  /** @param {SceneNode[]} siblings @param {Frame} parent @param {number} inherited @param {Clip} clip */
  function walk(siblings, parent, inherited, clip) {
    for (const node of siblings) {
      const opacity = inherited * Math.min(value(node.opacity ?? 1), 1);
      if (opacity <= 0 && reach === "seen") continue;
      const [x, y] = through(parent, value(node.x ?? 0), value(node.y ?? 0));
      const frame = { x, y, cos: parent.cos, sin: parent.sin };
      if (!node.children) {
        placement.leaves.push({ node, frame, opacity, clip });
        continue;
      }
      const inner = turned(frame, value(node.rotation ?? 0), value(node.scale ?? 1));
      if (!(Math.hypot(inner.cos, inner.sin) > 1e-6)) continue;
      if (reach === "all") {
        walk(node.children, inner, opacity, clip);
        continue;
      }
      if (node.extent && !overlap(boundsOn(inner, node.extent), clip.window)) continue;
      const within = node.clip ? overlap(boundsOn(inner, node.clip), clip.window) : clip.window;
      const only = node.only === undefined ? null : Math.floor(value(node.only));
      const children =
        only === null ? node.children : only < 0 ? [] : node.children.slice(only, only + 1);
      if (!within) continue;
      walk(
        children,
        inner,
        opacity,
        node.clip ? { window: within, frame: inner, box: node.clip, outer: clip } : clip,
      );
    }
  }

  walk(nodes, { x: 0, y: 0, cos: ratio, sin: 0 }, 1, { window });
  return placement;
}

/** @param {Frame} frame @param {number} degrees @param {number} scale @returns {Frame} */
function turned(frame, degrees, scale) {
  const exact = (/** @type {number} */ ratio) => (degrees % 90 ? ratio : Math.round(ratio)) * scale;
  const [cos, sin] = [
    exact(Math.cos((degrees * Math.PI) / 180)),
    exact(Math.sin((degrees * Math.PI) / 180)),
  ];
  return {
    x: frame.x,
    y: frame.y,
    cos: frame.cos * cos - frame.sin * sin,
    sin: frame.sin * cos + frame.cos * sin,
  };
}
