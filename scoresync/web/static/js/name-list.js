// The picker's names: choosing one, correcting the list, and claiming the marks of old names.

/** @import { Person } from "./person.js" */
import { cleanName, counted, element, fill, find, make, update } from "./dom.js";

const MOST_PIECES_NAMED = 3;

/** @typedef {{name: string, count: number, parts: string[], pieces: string[]}} OldName */

/** Looser than the node's rule, since it only narrows the list. @param {string} text */
const letters = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\s\p{M}]/gu, "")
    .toLowerCase();

export class NameList {
  /** Called when a name has brought its part back. */
  onDone = () => {};
  /** For when the picker has closed meanwhile. @type {(text: string) => void} */
  onFault = () => {};

  /** @type {string[]} */
  #names = [];
  /** @type {{unclaimed: OldName[], claimed: OldName[]}} */
  #marks = { unclaimed: [], claimed: [] };
  /** @type {"" | "choosing" | "editing"} */
  #mode = "";
  /** The name that is being corrected. */
  #edited = "";
  #remark = "";
  #fetches = 0;
  #field = find("name", HTMLInputElement);
  #correction = find("correction", HTMLInputElement);
  #person;

  /** @param {Person} person */
  constructor(person) {
    this.#person = person;
    element("name-form").onsubmit = (event) => {
      event.preventDefault();
      this.takeTyped();
    };
    element("change-name").onclick = () => (this.#mode = "choosing");
    element("edit-names").onclick = () => {
      [this.#mode, this.#edited] = [this.#mode === "editing" ? "" : "editing", ""];
      this.#field.value = this.#remark = "";
    };
    element("correction-form").onsubmit = (event) => {
      event.preventDefault();
      this.#attempt(() => person.rename(this.#edited, this.#correction.value));
    };
    element("remove-name").onclick = () =>
      this.#attempt(async () => {
        await person.call("/remove", { name: this.#edited });
        return `${this.#edited} is off the list. Typing the name brings it back, with its marks.`;
      });
  }

  open() {
    this.#mode = this.#edited = this.#remark = this.#field.value = "";
    this.refresh();
  }

  /** A name counts once it is typed, even if the next tap is on a part. */
  takeTyped() {
    if (this.#mode !== "editing" && cleanName(this.#field.value)) this.#choose(this.#field.value);
  }

  async refresh() {
    const [person, number] = [this.#person, ++this.#fetches];
    if (!person.mayChange) return;
    try {
      const names = await person.call("");
      if (number !== this.#fetches) return;
      this.#names = names;
      const marks = await person.call("/marks", undefined, { name: person.name });
      if (number === this.#fetches) this.#marks = marks;
    } catch (error) {
      this.#remark ||= `The names cannot be listed. ${/** @type {Error} */ (error).message}`;
    }
  }

  /** @param {string} part The one on the stand. */
  show(part) {
    const { name, isNamed } = this.#person;
    const [isEditing, typed] = [this.#mode === "editing", letters(this.#field.value)];
    const isListed = (!isNamed || !!this.#mode) && !this.#edited;
    const names = this.#names.filter((each) => letters(each).includes(typed));
    update(element("who"), { textContent: isEditing ? "Tap a name to correct it" : "Your name" });
    update(element("edit-names"), {
      hidden: !this.#names.length && !isEditing,
      textContent: isEditing ? "Done" : "Edit names",
    });
    update(element("chosen"), { hidden: isListed || isEditing });
    update(element("chosen-name"), { textContent: name });
    update(element("name-form"), { hidden: !isListed });
    update(element("take-name"), { hidden: isEditing || !typed });
    update(this.#field, {
      placeholder: isEditing ? "Find a name" : this.#names.length ? "Find or add a name" : "Name",
    });
    update(element("names"), { hidden: !isListed || !names.length });
    update(element("correction-form"), { hidden: !this.#edited });
    update(element("name-remark"), { hidden: !this.#remark, textContent: this.#remark });
    fill(element("names"), [names, name], () =>
      names.map((each) =>
        make("button", { onclick: () => this.#tap(each), ariaCurrent: `${each === name}` }, each),
      ),
    );
    this.#showMarks(part, !!this.#mode);
  }

  /** @param {string} part @param {boolean} isHidden */
  #showMarks(part, isHidden) {
    const { name, isNamed } = this.#person;
    const { claimed } = this.#marks;
    const isLikely = (/** @type {OldName} */ old) => Number(old.parts.includes(part));
    const unclaimed = this.#marks.unclaimed
      .filter((old) => old.name !== name)
      .sort((a, b) => isLikely(b) - isLikely(a));
    update(element("claim-hint"), { hidden: isHidden || isNamed || !unclaimed.length });
    update(element("claims"), {
      hidden: isHidden || !isNamed || !(unclaimed.length + claimed.length),
    });
    update(element("claims-title"), {
      textContent: unclaimed.length ? "Marks without a name: are any yours?" : "Marks you claimed",
    });
    fill(element("old-names"), [unclaimed, claimed], () => [
      ...claimed.map((old) =>
        this.#row(`${counted(old.count, "mark")}, now yours`, `From ${old.name}`, "Undo", () =>
          this.#person.call("/give-back", { name: this.#person.name, old: old.name }),
        ),
      ),
      ...unclaimed.map((old) =>
        this.#row(
          [counted(old.count, "mark"), old.parts.join(", ")].filter(Boolean).join(" on "),
          [titles(old.pieces), old.name].filter(Boolean).join(" \u00b7 "),
          "Mine",
          () => this.#person.call("/claim", { name: this.#person.name, old: old.name }),
        ),
      ),
    ]);
  }

  /** @param {string} what @param {string} where @param {string} verb @param {() => Promise<unknown>} act */
  #row(what, where, verb, act) {
    const button = make("button", { onclick: () => this.#attempt(act) }, verb);
    return make("li", {}, make("span", {}, what, make("small", {}, where)), button);
  }

  /** @param {string} name */
  #tap(name) {
    if (this.#mode !== "editing") this.#choose(name);
    else this.#edited = this.#correction.value = name;
  }

  /** @param {string} name */
  #choose(name) {
    this.#field.blur();
    this.#field.value = this.#mode = "";
    this.#marks = { ...this.#marks, claimed: [] };
    this.#attempt(async () => (await this.#person.choose(name)) && this.onDone());
  }

  /** @param {() => Promise<unknown>} change It may end with words for the player. */
  async #attempt(change) {
    try {
      const remark = await change();
      [this.#remark, this.#edited] = [typeof remark === "string" ? remark : "", ""];
    } catch (error) {
      this.#remark = /** @type {Error} */ (error).message;
      this.onFault(this.#remark);
    }
    await this.refresh();
  }
}

/** @param {string[]} pieces */
function titles(pieces) {
  const more = pieces.length - MOST_PIECES_NAMED;
  return pieces.slice(0, MOST_PIECES_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
