// The console's set list, and adding to it.

/** @import { Moment, Session } from "./session.js" */
/** @import { Indicators } from "./indicators.js" */
/** @import { Transport } from "./transport.js" */
import { clockText, element, fill, find, make } from "./dom.js";

const MOST_BYTES = 256 * 2 ** 20;

export class SetList {
  #session;
  #indicators;
  #transport;

  /** @param {Session} session @param {Transport} transport @param {Indicators} indicators */
  constructor(session, transport, indicators) {
    this.#session = session;
    this.#transport = transport;
    this.#indicators = indicators;
    const chooser = find("file", HTMLInputElement);
    chooser.onchange = () =>
      void this.#add([...(chooser.files ?? [])]).then(() => (chooser.value = ""));
    addEventListener("dragover", (event) => {
      event.preventDefault();
      element("drop").classList.add("over");
    });
    addEventListener("dragleave", () => element("drop").classList.remove("over"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      element("drop").classList.remove("over");
      void this.#add([...(event.dataTransfer?.files ?? [])]);
    });
  }

  /** @param {Moment} moment */
  show({ isRunning }) {
    const { setList, score } = this.#session;
    fill(element("set-list"), [setList, score?.identity, isRunning], () =>
      setList.map(({ identity, duration }) => {
        const isOpen = JSON.stringify(identity) === JSON.stringify(score?.identity);
        const onclick = () => this.#transport.send("/Server/LoadRequest", ...identity);
        const button = make(
          "button",
          { onclick, disabled: isRunning, title: isRunning ? "Pause first" : "" },
          "Load",
        );
        return make(
          "li",
          { ariaCurrent: String(isOpen) },
          make("div", {}, identity[0], make("small", {}, identity[1])),
          make("span", { className: "number" }, duration > 0 ? clockText(duration) : ""),
          isOpen ? make("span", { className: "open" }, "Open") : button,
        );
      }),
    );
  }

  /** @param {File[]} files */
  async #add(files) {
    for (const file of files) {
      const duration = file.type.startsWith("image/")
        ? prompt(`How long does ${file.name} last?`, "5:00")
        : "";
      if (duration === null) continue;
      this.#indicators.say(`Adding ${file.name}\u2026`, 600);
      try {
        if (file.size > MOST_BYTES) throw new Error("a score may have at most 256 MiB here");
        const address = this.#session.link.address("/scores", { name: file.name, duration });
        // With no type of its own, it can go to another node without a question first.
        const response = await fetch(address, {
          method: "POST",
          body: file.slice(0, file.size, ""),
        });
        if (!response.ok) throw new Error(await response.text());
        const { added, problems } = await response.json();
        this.#indicators.say(
          [`Added ${added.join(", ")}.`, ...problems].join(" "),
          problems.length ? 15 : 4,
        );
      } catch (error) {
        this.#indicators.say(`${file.name}: ${error instanceof Error ? error.message : error}`, 15);
      }
    }
  }
}
