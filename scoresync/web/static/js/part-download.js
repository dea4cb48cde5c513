// The part on this stand as a PDF, with the player's marks.

/** @import { Screen } from "./screen.js" */
/** @import { Session } from "./session.js" */
import { element, find, make, update } from "./dom.js";

const KEEP_MS = 60_000;

export class PartDownload {
  #link = find("download", HTMLAnchorElement);
  #name = "";
  #isBusy = false;
  #session;
  #screen;
  #say;

  /** @param {Session} session @param {Screen} screen @param {(text: string) => void} say */
  constructor(session, screen, say) {
    this.#session = session;
    this.#screen = screen;
    this.#say = say;
    // Followed as a link, a refusal would take the place of the stand.
    this.#link.onclick = (event) => {
      event.preventDefault();
      if (!this.#isBusy) this.#fetch();
    };
  }

  open() {
    if (!this.#isBusy) this.#remark("");
  }

  /** @param {boolean} isOffered */
  show(isOffered) {
    const [{ score, link }, { showing, wish }] = [this.#session, this.#screen];
    const part = showing && score?.parts[showing.part];
    update(this.#link, { hidden: !part || !isOffered, ariaBusy: String(this.#isBusy) });
    if (!part) return;
    this.#name = `${score.identity[0]} - ${part}.pdf`;
    update(this.#link, {
      href: link.address("/part.pdf", { part: String(showing.part), name: wish.name }),
      textContent: `Download ${part}${link.role === "viewer" ? "" : " with my marks"} (PDF)`,
    });
  }

  async #fetch() {
    const download = this.#name;
    this.#isBusy = true;
    this.#remark("Making the PDF\u2026");
    let outcome = `Downloaded ${download}`;
    try {
      const response = await fetch(this.#link.href);
      if (response.ok) {
        const href = URL.createObjectURL(await response.blob());
        make("a", { href, download }).click();
        setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
      } else {
        const isUnknown = response.status === 404;
        outcome = `No PDF: ${isUnknown ? "this server is too old." : await response.text()}`;
      }
    } catch {
      outcome = "No PDF: the session is out of reach.";
    }
    this.#isBusy = false;
    this.#remark(outcome);
    this.#say(outcome);
  }

  /** @param {string} text */
  #remark(text) {
    update(element("download-remark"), { hidden: !text, textContent: text });
  }
}
