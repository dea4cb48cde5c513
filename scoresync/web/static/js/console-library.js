// The console's list of pieces, each piece's details, and the backup.

/** @import { Indicators } from "./indicators.js" */
/** @import { Library, Piece } from "./library.js" */
/** @import { Moment, Session } from "./session.js" */
import { choose } from "./dialog.js";
import { element, fill, find, make, update } from "./dom.js";

/**
 * @typedef {{what: string, where: string, author: string, why: string}} Unplaced
 * @typedef {{key: string, fileName: string, added: number, isCurrent: boolean, unplaced: Unplaced[], unplacedCount: number}} Edition
 * @typedef {{title: string, composer: string, parts: string[], editions: Edition[]}} Details
 */

const SEARCH_FROM = 8;

export class PieceList {
  #search = find("search", HTMLInputElement);
  #indicators;
  #library;
  #session;

  /** @param {Session} session @param {Indicators} indicators @param {Library} library */
  constructor(session, indicators, library) {
    this.#session = session;
    this.#indicators = indicators;
    this.#library = library;
    element("backup").onclick = () =>
      make("a", { href: session.link.address("/backup"), download: "" }).click();
    const chooser = find("restore", HTMLInputElement);
    chooser.onchange = () =>
      void this.#restore(chooser.files?.[0]).then(() => (chooser.value = ""));
  }

  /** @param {Moment} moment */
  show({ isRunning }) {
    const [{ pieces, pieceOf }, { setList }] = [this.#library.listing, this.#session];
    const [words, keys] = [plain(this.#search.value).split(" "), setList.map(({ key }) => key)];
    update(element("library"), { hidden: !this.#library.version });
    update(element("piece-count"), { textContent: String(pieces.length) });
    update(this.#search, { hidden: pieces.length < SEARCH_FROM && !this.#search.value });
    fill(element("pieces"), [this.#library.version, words, keys, isRunning], () => {
      const listed = new Set(keys.map((key) => pieceOf[key ?? ""]));
      return pieces
        .filter(({ title, composer, fileName }) => {
          const text = plain(`${title} ${composer} ${fileName}`);
          return words.every((word) => text.includes(word));
        })
        .map((piece) => this.#row(piece, listed.has(piece.key)));
    });
  }

  /** @param {Piece} piece @param {boolean} isListed */
  #row({ key, title, composer, editions, unplaced }, isListed) {
    const about = [composer, editions > 1 ? `${editions} editions` : ""].filter(Boolean);
    const add = () => void this.#library.act({ do: "add", piece: key });
    return make(
      "li",
      {},
      make(
        "div",
        {},
        title,
        make("small", {}, about.join(" \u00b7 ")),
        unplaced ? make("small", { className: "warning" }, `${unplaced} not placed`) : "",
      ),
      make(
        "button",
        { onclick: () => void this.#showDetails(key), ariaLabel: `Details of ${title}` },
        "Details",
      ),
      make(
        "button",
        { onclick: add, disabled: isListed, ariaLabel: `Add ${title} to the set list` },
        isListed ? "Listed" : "Add",
      ),
    );
  }

  /** @param {string} piece */
  async #showDetails(piece) {
    /** @type {Details | void} */
    const details = await this.#library
      .fetch(`/library/${piece}`)
      .catch((error) => this.#library.fail(error));
    if (!details) return;
    /** @param {string} value @param {string} ariaLabel @param {number} maxLength */
    const field = (value, ariaLabel, maxLength) =>
      make("input", { type: "text", value, ariaLabel, maxLength, placeholder: "As in the file" });
    const [title, composer] = [
      field(details.title, "Title", 200),
      field(details.composer, "Composer", 200),
    ];
    const parts = details.parts.map((name) => field(name, `Name of ${name}`, 60));
    // Checked here too, so that the dialog stays open with all that was typed.
    const refuseTwins = () => {
      const names = parts.map(({ value }) => plain(value).trim());
      for (const [n, each] of parts.entries()) {
        const isTwin = names.some((name, other) => name && other !== n && name === names[n]);
        const isTyped = each.value !== details.parts[n];
        each.setCustomValidity(isTwin && isTyped ? "Another part has that name." : "");
      }
    };
    for (const each of parts) each.oninput = refuseTwins;
    const choice = await choose(
      details.title,
      "",
      ["Save names", "Remove"],
      make("h2", {}, "Title and composer"),
      make("div", { className: "fields" }, title, composer),
      make("h2", {}, "Parts"),
      make("div", { className: "fields" }, ...parts),
      make("h2", {}, "Editions"),
      make("ol", {}, ...details.editions.flatMap(editionRows)),
    );
    if (choice === "Save names") {
      const names = { title: title.value, composer: composer.value };
      await this.#library.act({ do: "rename", piece, ...names, parts: parts.map((p) => p.value) });
    } else if (choice === "Remove") {
      const detail = "Its marks and edits are kept, and come back if you add it again.";
      if (await choose(`Remove ${details.title} from the library?`, detail, ["Remove"]))
        await this.#library.act({ do: "remove", piece });
    } else if (choice && (await this.#library.act({ do: "useedition", edition: choice }))) {
      this.#indicators.say(`${details.title} is now in that edition.`);
    }
  }

  /** @param {File | undefined} file */
  async #restore(file) {
    if (!file) return;
    this.#indicators.say(`Restoring ${file.name}\u2026`, 600);
    try {
      const { brought } = await this.#library.fetch("/restore", file.slice(0, file.size, ""));
      this.#indicators.say(brought, 15);
      await this.#library.refresh();
    } catch (error) {
      this.#library.fail(error, file.name);
    }
  }
}

/** @param {Edition} edition */
function editionRows({ key, fileName, added, isCurrent, unplaced, unplacedCount }) {
  const date = new Date(added * 1000).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "medium",
  });
  const row = make(
    "li",
    { ariaCurrent: String(isCurrent) },
    make("div", {}, fileName || "An earlier file", make("small", {}, date)),
    isCurrent
      ? make("span", { className: "open" }, "In use")
      : // With no type, Enter in a name would press it.
        make("button", { type: "button", onclick: (event) => closeWith(event, key) }, "Use"),
  );
  if (!unplacedCount) return [row];
  const more = unplacedCount - unplaced.length;
  const list = make(
    "li",
    { className: "unplaced" },
    make(
      "p",
      { className: "warning" },
      `Only in this edition, as they have no place in the one in use:`,
    ),
    ...unplaced.map(({ what, where, author, why }) =>
      make("p", {}, [what, where, author].filter(Boolean).join(" \u00b7 "), make("small", {}, why)),
    ),
    more ? make("p", {}, `And ${more} more`) : "",
  );
  return [row, list];
}

/** @param {Event} event @param {string} answer */
function closeWith({ target }, answer) {
  if (target instanceof Element) target.closest("dialog")?.close(answer);
}

/** Without capitals or accents. @param {string} text */
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
