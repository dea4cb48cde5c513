// Ink on its way to the session. It is kept, even through a reload, until a node's disk has it.

/** @import { Mark } from "./types.js" */
/** @import { Session } from "./session.js" */
import { remembered } from "./dom.js";

// Well within the size of one request.
const MARKS_IN_PARCEL = 4;

/** @typedef {{score: string, number: number, marks: Mark[], isUnsaved?: boolean}} Parcel */

export class Outbox {
  /** @type {Parcel[]} */
  parcels = kept();
  #count = Date.now();
  #session;

  /** @param {Session} session Its screen must have asked for a part first. @param {() => void} taken */
  constructor(session, taken) {
    const { link } = session;
    let isNewLine = false;
    this.#session = session;
    link.on("welcome", () => (isNewLine = true));
    // A node judges a mark by the part that it is showing us, which it knows once it has sent a scene.
    link.on("scene", () => {
      for (const { score, number, marks } of isNewLine ? this.parcels : [])
        link.send("write", { score, number, marks });
      isNewLine = false;
    });
    link.on("receipt", ({ number, isUnsaved }) => {
      this.#keep(
        this.parcels.flatMap((parcel) =>
          parcel.number !== number ? [parcel] : isUnsaved ? [{ ...parcel, isUnsaved }] : [],
        ),
      );
      taken();
    });
  }

  /** @param {Mark[]} marks */
  put(marks) {
    const score = this.#session.score?.key;
    for (let start = 0; score && start < marks.length; start += MARKS_IN_PARCEL) {
      const parcel = {
        score,
        number: ++this.#count,
        marks: marks.slice(start, start + MARKS_IN_PARCEL),
      };
      const isOutdated = (/** @type {Parcel} */ old) =>
        old.marks.every(({ id }) => parcel.marks.some((m) => m.id === id));
      this.#keep([...this.parcels.filter((old) => !isOutdated(old)), parcel]);
      this.#session.link.send("write", parcel);
    }
  }

  /** So that sending them again does not bring them back. @param {Mark[]} erased */
  noteErased(erased) {
    const ids = new Set(erased.map(({ id }) => id));
    this.#keep(
      this.parcels.map((parcel) => ({
        ...parcel,
        marks: parcel.marks.map((mark) => (ids.has(mark.id) ? { id: mark.id } : mark)),
      })),
    );
  }

  /** @param {Parcel[]} parcels */
  #keep(parcels) {
    this.parcels = parcels;
    remembered("outbox", JSON.stringify({ version: 1, parcels }));
  }
}

/** @returns {Parcel[]} */
function kept() {
  try {
    return JSON.parse(remembered("outbox") ?? "{}").parcels ?? [];
  } catch {
    return [];
  }
}
