// The console's set list: its order, and saving it under a name.

/** @import { Indicators } from "./indicators.js" */
/** @import { Library } from "./library.js" */
/** @import { Moment, Session } from "./session.js" */
/** @import { Transport } from "./transport.js" */
import { choose } from "./dialog.js";
import { cleanName, clockText, element, fill, find, make, update } from "./dom.js";

export class SetList {
  #chooser = find("saved-lists", HTMLSelectElement);
  #name = find("list-name", HTMLInputElement);
  #isArranging = false;
  #indicators;
  #library;
  #session;
  #transport;

  /** @param {Session} session @param {Transport} transport @param {Indicators} indicators @param {Library} library */
  constructor(session, transport, indicators, library) {
    this.#session = session;
    this.#transport = transport;
    this.#indicators = indicators;
    this.#library = library;
    element("arrange").onclick = () => (this.#isArranging = !this.#isArranging);
    this.#chooser.onchange = () => void this.#open(this.#chooser.value.slice(1));
    element("save-list").onsubmit = (event) => {
      event.preventDefault();
      void this.#save(cleanName(this.#name.value));
    };
    element("delete-list").onclick = () => void this.#delete(cleanName(this.#name.value));
  }

  /** @param {Moment} moment */
  show({ isRunning }) {
    const [{ setList, score }, { listing, version }] = [this.#session, this.#library];
    const names = Object.keys(listing.setLists).sort((a, b) => a.localeCompare(b));
    const isArranging = this.#isArranging && version > 0;
    update(element("arrange"), { hidden: !version, textContent: isArranging ? "Done" : "Arrange" });
    update(element("save-list"), { hidden: !isArranging });
    update(element("no-set-list"), { hidden: setList.length > 0 });
    update(element("delete-list"), {
      hidden: !names.includes(cleanName(this.#name.value) || "\n"),
    });
    update(this.#chooser, { hidden: !names.some((name) => name || !setList.length) });
    fill(this.#chooser, names, () => [
      make("option", { value: "", disabled: true, selected: true }, "Open a set list\u2026"),
      ...names.map((name) => new Option(name || "The last one used", `=${name}`)),
    ]);
    const about = [setList, score?.key, score?.identity, isRunning, isArranging];
    fill(element("set-list"), about, () =>
      setList.map(({ identity, duration, key }, n) => {
        const isOpen = key ? key === score?.key : String(identity) === String(score?.identity);
        const load = make(
          "button",
          {
            onclick: () => this.#transport.send("/Server/LoadRequest", ...identity),
            disabled: isRunning,
            title: isRunning ? "Pause first" : "",
          },
          "Load",
        );
        const usual = [
          make("span", { className: "number" }, duration > 0 ? clockText(duration) : ""),
          isOpen ? make("span", { className: "open" }, "Open") : load,
        ];
        return make(
          "li",
          { ariaCurrent: String(isOpen) },
          make("div", {}, identity[0], make("small", {}, identity[1])),
          ...(isArranging ? this.#moves(n, identity[0]) : usual),
        );
      }),
    );
  }

  /** @param {number} n @param {string} title */
  #moves(n, title) {
    const keys = this.#session.setList.map(({ key }) => key);
    /** @param {string} sign @param {string} ariaLabel @param {number | null} to */
    const move = (sign, ariaLabel, to) => {
      const editions = keys.filter((_, other) => other !== n);
      if (to !== null) editions.splice(to, 0, keys[n]);
      const onclick = () => void this.#library.act({ do: "arrange", editions });
      const disabled = to !== null && !(to in keys);
      return make("button", { className: "icon", ariaLabel, onclick, disabled }, sign);
    };
    return [
      move("\u2191", `Move ${title} up`, n - 1),
      move("\u2193", `Move ${title} down`, n + 1),
      move("\u00d7", `Take ${title} out of the set list`, null),
    ];
  }

  /** @param {string} name */
  async #open(name) {
    this.#chooser.value = "";
    this.#chooser.blur();
    if (await this.#library.act({ do: "openlist", name })) this.#name.value = name;
  }

  /** @param {string} name */
  async #save(name) {
    if (!name) return this.#indicators.say("Give the set list a name first.");
    const isTaken = Object.hasOwn(this.#library.listing.setLists, name);
    const detail = "It will have the pieces that are listed now.";
    if (isTaken && !(await choose(`Replace the set list ${name}?`, detail, ["Replace"]))) return;
    if (await this.#library.act({ do: "savelist", name })) this.#indicators.say(`Saved ${name}.`);
  }

  /** @param {string} name */
  async #delete(name) {
    const detail = "Its pieces stay in the library.";
    if (!(await choose(`Delete the set list ${name}?`, detail, ["Delete"]))) return;
    if (await this.#library.act({ do: "deletelist", name })) this.#name.value = "";
  }
}
