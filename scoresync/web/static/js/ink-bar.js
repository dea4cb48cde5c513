// The pencil's tools.

/** @import { Role } from "./types.js" */
/** @import { Pencil } from "./pencil.js" */
import { element, find, update } from "./dom.js";
import { css } from "./painter.js";
import { HIGHLIGHTS, INKS } from "./pencil.js";

export class InkBar {
  #tools = [...element("ink-bar").querySelectorAll("button")].filter(
    (button) => button.dataset.tool,
  );
  #colours = [...element("colours").querySelectorAll("button")];
  #layer = find("layer", HTMLSelectElement);
  #pencil;

  /** @param {Pencil} pencil */
  constructor(pencil) {
    this.#pencil = pencil;
    for (const button of this.#tools)
      button.onclick = () => (pencil.tool = button.dataset.tool ?? "pen");
    for (const [number, button] of this.#colours.entries())
      button.onclick = () => (pencil.colour = number);
    this.#layer.onchange = () => {
      pencil.layer = this.#layer.value;
      this.#layer.blur();
    };
    element("undo").onclick = () => pencil.undo();
    element("ink").onclick = element("ink-done").onclick = () => (pencil.isOut = !pencil.isOut);
    pencil.askForWords = askForWords;
  }

  /** @param {boolean} takesInk @param {Role} role @param {string} name Empty if there is none. */
  show(takesInk, role, name) {
    const pencil = this.#pencil;
    const mayWrite = takesInk && role !== "viewer";
    pencil.isOut &&= mayWrite;
    update(element("ink"), { hidden: !mayWrite, ariaPressed: String(pencil.isOut) });
    update(element("ink-bar"), { hidden: !pencil.isOut });
    if (!pencil.isOut) return;
    for (const button of this.#tools)
      update(button, { ariaPressed: String(button.dataset.tool === pencil.tool) });
    for (const [number, button] of this.#colours.entries()) {
      update(button, { ariaPressed: String(number === pencil.colour) });
      button.style.color = css((pencil.tool === "highlighter" ? HIGHLIGHTS : INKS)[number], false);
    }
    update(element("for-me"), { textContent: name ? `For me (${name})` : "For me" });
    update(element("ink-name"), { hidden: !!name || pencil.layer !== "personal" });
    update(find("for-everyone", HTMLOptionElement), {
      disabled: !["conductor", "archivist"].includes(role),
    });
    update(find("undo", HTMLButtonElement), { disabled: !pencil.canUndo });
  }
}

/** @param {PointerEvent} event @returns {Promise<string>} */
function askForWords({ clientX, clientY }) {
  const input = find("words", HTMLInputElement);
  Object.assign(input, { hidden: false, value: "" });
  Object.assign(input.style, {
    left: `${Math.min(clientX, innerWidth - 230)}px`,
    top: `${Math.max(clientY - 34, 0)}px`,
  });
  input.focus();
  return new Promise((resolve) => {
    input.onkeydown = ({ key }) => {
      if (key === "Escape") input.value = "";
      if (key === "Escape" || key === "Enter") input.blur();
    };
    input.onblur = () => {
      input.hidden = true;
      resolve(input.value.trim());
    };
  });
}
