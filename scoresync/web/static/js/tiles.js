// Images, as tiles that the gateway cuts to this screen's own pixels.
// Files are kept for the whole piece, so that it plays on when cut off; few are decoded at a time.

/** @import { Bounds } from "./types.js" */
/** @import { Leaf } from "./placement.js" */
/** @import { Link } from "./link.js" */
import { boundsOn, inverse } from "./placement.js";

// scoresync/web/tiles.py has the same three.
const [WIDTH, HEIGHT, GUTTER] = [512, 1024, 2];
const MOST_FILE_BYTES = 96 * 2 ** 20;
const SPARE_PIXELS = 12e6;
const MOST_LATER = 600;
const AT_ONCE = 4;
const RETRY_MS = 1000;
const FETCH_MS = 20_000;
// What grows or shrinks is drawn from the size that we have, until it has kept one for this long.
const STEADY_MS = 150;

/**
 * @typedef {{image: string, width: number, height: number}} Cut One image at one size.
 * @typedef {{name: string, column: number, row: number}} Tile
 */

export class Tiles {
  /** @type {Map<string, Blob>} */
  #files = new Map();
  #fileBytes = 0;
  /** @type {Map<string, ImageBitmap>} */
  #bitmaps = new Map();
  /** When each that is being loaded, or has failed, may be tried again. @type {Map<string, number>} */
  #busyUntil = new Map();
  #loading = 0;
  /** @type {string[]} */
  #soon = [];
  /** @type {string[]} */
  #later = [];
  /** @type {Map<string, Cut>} */
  #lastDrawn = new Map();
  /** @type {Map<string, number>} */
  #firstWanted = new Map();
  #link;
  #arrived;

  /** @param {Link} link @param {() => void} arrived */
  constructor(link, arrived) {
    this.#link = link;
    this.#arrived = arrived;
  }

  /** @param {Leaf[]} leaves @param {boolean} dark */
  areReady(leaves, dark) {
    return this.#names(leaves, dark, true).every((name) => this.#bitmaps.has(name));
  }

  /** Whether each image can be drawn, if only from another size. @param {Leaf[]} leaves @param {boolean} dark */
  canShow(leaves, dark) {
    const isKnown = (/** @type {Leaf} */ leaf) => this.#lastDrawn.has(cutOf(leaf, dark).image);
    return this.areReady(
      leaves.filter((leaf) => leaf.node.key && !isKnown(leaf)),
      dark,
    );
  }

  /** The most urgent first. @param {Leaf[]} leaves @param {boolean} dark */
  wantSoon(leaves, dark) {
    const now = performance.now();
    const [before, wanted] = [this.#firstWanted, new Map()];
    const isSteady = (/** @type {Leaf} */ leaf) => {
      const { image, width, height } = cutOf(leaf, dark);
      const name = `${image}/${width}/${height}`;
      wanted.set(name, before.get(name) ?? now);
      return !this.#lastDrawn.has(image) || now - wanted.get(name) >= STEADY_MS;
    };
    this.#soon = this.#names(
      leaves.filter((leaf) => leaf.node.key && isSteady(leaf)),
      dark,
      true,
    );
    this.#firstWanted = wanted;
    this.#dropSpareBitmaps();
    this.#load();
  }

  /** @param {Leaf[]} leaves @param {boolean} dark */
  wantLater(leaves, dark) {
    const names = this.#names(leaves, dark, false);
    const here = Math.max(names.indexOf(this.#soon[0] ?? ""), 0);
    this.#later = [...names.slice(here), ...names.slice(0, here)].slice(0, MOST_LATER);
    this.#load();
  }

  /** @param {CanvasRenderingContext2D} context @param {Leaf} leaf @param {boolean} dark */
  draw(context, leaf, dark) {
    let cut = cutOf(leaf, dark);
    if (tilesOf(leaf, cut, true).every(({ name }) => this.#bitmaps.has(name))) {
      if (this.#lastDrawn.size > 4096) this.#lastDrawn.clear();
      this.#lastDrawn.set(cut.image, cut);
    } else {
      cut = this.#lastDrawn.get(cut.image) ?? cut;
    }
    const { x, y, cos, sin } = leaf.frame;
    const [across, down] = [
      (leaf.node.width ?? 0) / cut.width,
      (leaf.node.height ?? 0) / cut.height,
    ];
    context.scale(across, down);
    // Tiles meet on whole pixels of the screen, or a hairline would show between them.
    const seamX = seam(sin ? y : x, cos && sin ? 0 : (cos + sin) * across, cut.width);
    const seamY = seam(sin ? x : y, cos && sin ? 0 : (cos - sin) * down, cut.height);
    for (const { name, column, row } of tilesOf(leaf, cut, true)) {
      const bitmap = this.#bitmaps.get(name);
      if (!bitmap) continue;
      this.#bitmaps.delete(name);
      this.#bitmaps.set(name, bitmap);
      const [left, top] = [seamX(column * WIDTH), seamY(row * HEIGHT)];
      const [width, height] = [seamX((column + 1) * WIDTH) - left, seamY((row + 1) * HEIGHT) - top];
      const [fromX, fromY] = [left - column * WIDTH + GUTTER, top - row * HEIGHT + GUTTER];
      context.drawImage(bitmap, fromX, fromY, width, height, left, top, width, height);
    }
  }

  /** @param {Leaf[]} leaves @param {boolean} dark @param {boolean} onlySeen */
  #names(leaves, dark, onlySeen) {
    const images = leaves.filter((leaf) => leaf.node.key);
    return [
      ...new Set(
        images.flatMap((leaf) => tilesOf(leaf, cutOf(leaf, dark), onlySeen).map((t) => t.name)),
      ),
    ];
  }

  #load() {
    const now = performance.now();
    const isFree = (/** @type {string} */ name) => (this.#busyUntil.get(name) ?? 0) <= now;
    for (const name of this.#soon) {
      if (this.#loading < AT_ONCE && !this.#bitmaps.has(name) && isFree(name))
        void this.#fetch(name, true);
    }
    if (this.#loading || this.#fileBytes > MOST_FILE_BYTES * 0.9 || this.#link.health !== "good")
      return;
    const next = this.#later.find((name) => !this.#files.has(name) && isFree(name));
    if (next) void this.#fetch(next, false);
  }

  /** @param {string} name @param {boolean} decodes */
  async #fetch(name, decodes) {
    const [host, stop] = [this.#link.host, new AbortController()];
    const started = performance.now();
    // A frozen node would hold the request, and its place among the few, for minutes.
    const watch = setInterval(() => {
      if (host !== this.#link.host || performance.now() > started + FETCH_MS) stop.abort();
    }, 200);
    const isRemote = !this.#files.has(name);
    this.#loading += Number(isRemote);
    this.#busyUntil.set(name, Infinity);
    try {
      const file =
        this.#files.get(name) ?? (await download(this.#link.address(`/tile/${name}`), stop.signal));
      if (isRemote) this.#keep(name, file);
      if (decodes) this.#bitmaps.set(name, await createImageBitmap(file));
      this.#busyUntil.delete(name);
      if (decodes) this.#arrived();
    } catch {
      this.#busyUntil.set(name, performance.now() + RETRY_MS);
    } finally {
      clearInterval(watch);
      this.#loading -= Number(isRemote);
    }
    this.#load();
  }

  /** @param {string} name @param {Blob} file */
  #keep(name, file) {
    this.#files.set(name, file);
    this.#fileBytes += file.size;
    for (const [oldest, { size }] of this.#files) {
      if (this.#fileBytes <= MOST_FILE_BYTES) break;
      this.#files.delete(oldest);
      this.#fileBytes -= size;
    }
  }

  #dropSpareBitmaps() {
    const wanted = new Set(this.#soon);
    let spare = 0;
    for (const [name, bitmap] of [...this.#bitmaps].reverse()) {
      if (wanted.has(name) || (spare += bitmap.width * bitmap.height) <= SPARE_PIXELS) continue;
      bitmap.close();
      this.#bitmaps.delete(name);
    }
  }
}

/** @param {string} address @param {AbortSignal} signal */
async function download(address, signal) {
  const response = await fetch(address, { signal });
  if (!response.ok) throw new Error(response.statusText);
  return response.blob();
}

/** @param {Leaf} leaf @param {boolean} dark @returns {Cut} */
function cutOf({ node, frame }, dark) {
  const pixels = (length = 0) => Math.max(Math.round(length * Math.hypot(frame.cos, frame.sin)), 1);
  return {
    image: `${node.key}/${dark ? "dark" : "light"}`,
    width: pixels(node.width),
    height: pixels(node.height),
  };
}

/** @param {Leaf} leaf @param {Cut} cut @param {boolean} onlySeen @returns {Tile[]} */
function tilesOf({ node: { width = 0, height = 0 }, frame, clip }, cut, onlySeen) {
  /** @type {Bounds} */
  const [left, top, right, bottom] = onlySeen
    ? boundsOn(inverse(frame), clip.window)
    : [0, 0, width, height];
  /** @param {number} from @param {number} to @param {number} pixels @param {number} step */
  const span = (from, to, pixels, step) => {
    const [first, end] = [Math.max(from, 0) * pixels, Math.min(to, 1) * pixels];
    const count = end > first ? Math.ceil(end / step) - Math.floor(first / step) : 0;
    return Array.from(
      { length: Math.min(count, 2 * MOST_LATER) },
      (_, n) => Math.floor(first / step) + n,
    );
  };
  const rows = span(top / height, bottom / height, cut.height, HEIGHT).slice(0, 16);
  return span(left / width, right / width, cut.width, WIDTH).flatMap((column) =>
    rows.map((row) => ({
      name: `${cut.image}/${cut.width}/${cut.height}/${column}/${row}`,
      column,
      row,
    })),
  );
}

/** Moves a place along the image to where it falls between two pixels of the screen.
 * @param {number} origin @param {number} step 0 for a slanting image. @param {number} length */
function seam(origin, step, length) {
  return (/** @type {number} */ place) => {
    if (place <= 0 || place >= length) return place <= 0 ? -1 : length + 1;
    return Math.abs(step) < 0.5 ? place : (Math.round(origin + place * step) - origin) / step;
  };
}
