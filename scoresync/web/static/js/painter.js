// Paints placed leaves on a canvas. It knows nothing of any type of score.

/** @import { Colour, SceneNode } from "./types.js" */
/** @import { Clip, Leaf } from "./placement.js" */
/** @import { Tiles } from "./tiles.js" */

/** @param {Colour} colour */
export function isDark(colour) {
  return Math.max(...colour) + Math.min(...colour) < 255;
}

/** Dark mode as in scoresync/scene/colours.py: lightness turned over, and hue kept.
 * @param {Colour} colour @param {boolean} dark */
export function css(colour, dark) {
  const [most, least] = [Math.max(...colour), Math.min(...colour)];
  const night = (/** @type {number} */ level) =>
    level + 255 - most - least + (((most - level) * 5) >> 4);
  return `rgb(${(dark ? colour.map(night) : colour).join(",")})`;
}

export class Painter {
  /** @type {Map<string, Path2D>} */
  #letters = new Map();
  /** @type {WeakMap<SceneNode, Path2D>} */
  #paths = new WeakMap();
  #context;
  #tiles;

  /** @param {CanvasRenderingContext2D} context @param {Tiles} tiles */
  constructor(context, tiles) {
    this.#context = context;
    this.#tiles = tiles;
  }

  /** @param {Record<string, string>} letters */
  learn(letters) {
    for (const [name, data] of Object.entries(letters)) this.#letters.set(name, new Path2D(data));
  }

  /** @param {Leaf[]} leaves @param {Colour} background @param {boolean} dark */
  paint(leaves, background, dark) {
    const context = this.#context;
    /** @type {Clip | null} */
    let current = null;
    context.fillStyle = css(background, dark);
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    context.save();
    try {
      for (const leaf of leaves) {
        if (leaf.node.type === "Spot") continue;
        if (leaf.clip !== current) this.#clipTo((current = leaf.clip));
        const { x, y, cos, sin } = leaf.frame;
        context.setTransform(cos, sin, -sin, cos, x, y);
        context.globalAlpha = leaf.opacity;
        if (leaf.node.type === "Image") this.#tiles.draw(context, leaf, dark);
        else this.#shape(leaf.node, dark);
      }
    } finally {
      context.restore();
    }
  }

  /** @param {Clip} innermost */
  #clipTo(innermost) {
    const context = this.#context;
    context.restore();
    context.save();
    for (
      let /** @type {Clip | undefined} */ clip = innermost;
      clip?.frame && clip.box;
      clip = clip.outer
    ) {
      const [{ x, y, cos, sin }, [left, top, right, bottom]] = [clip.frame, clip.box];
      context.setTransform(cos, sin, -sin, cos, x, y);
      context.beginPath();
      context.rect(left, top, right - left, bottom - top);
      context.clip();
    }
  }

  /** @param {SceneNode} node @param {boolean} dark */
  #shape(node, dark) {
    const context = this.#context;
    let path = this.#paths.get(node);
    if (!path) this.#paths.set(node, (path = this.#outline(node)));
    const colour = css(node.colour ?? [0, 0, 0], dark);
    if (node.stroke) {
      Object.assign(context, { strokeStyle: colour, lineWidth: node.stroke, miterLimit: 4 });
      context.stroke(path);
    } else {
      context.fillStyle = colour;
      context.fill(path);
    }
  }

  /** @param {SceneNode} node */
  #outline({
    type,
    data,
    width = 0,
    height = 0,
    radius = 0,
    points = [],
    corners = "",
    run = [],
    size = 0,
  }) {
    const path = new Path2D(data);
    if (type === "Ellipse") {
      path.ellipse(
        width / 2,
        height / 2,
        Math.abs(width / 2),
        Math.abs(height / 2),
        0,
        0,
        2 * Math.PI,
      );
    } else if (type === "Rectangle" && radius > 0 && "roundRect" in Path2D.prototype) {
      path.roundRect(0, 0, width, height, radius);
    } else if (type === "Rectangle") {
      path.rect(0, 0, width, height);
    }
    for (const [x, y] of points) path.lineTo(x * width, y * height);
    const bytes = atob(corners);
    const share = (/** @type {number} */ n) =>
      (bytes.charCodeAt(n) + 256 * bytes.charCodeAt(n + 1)) / 65535;
    for (let n = 0; n < bytes.length; n += 4) path.lineTo(share(n) * width, share(n + 2) * height);
    if (type === "Ellipse" || type === "Polygon" || type === "Band") path.closePath();
    for (const [name, x, squeeze] of run) {
      path.addPath(this.#letters.get(name) ?? new Path2D(), { a: size * squeeze, d: size, e: x });
    }
    return path;
  }
}
