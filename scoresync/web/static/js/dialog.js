// A question with named answers, which OK and Cancel are not.

import { make } from "./dom.js";

/** The first choice is the usual one. Gives the one chosen, or nothing for Cancel.
 * @param {string} question @param {string} detail @param {string[]} choices @param {Node[]} more
 * @returns {Promise<string>} */
export function choose(question, detail, choices, ...more) {
  const buttons = [...choices, ""].map((value, n) =>
    make(
      "button",
      { value, className: n ? "" : "usual", formNoValidate: !value },
      value || "Cancel",
    ),
  );
  const form = make(
    "form",
    { method: "dialog" },
    make("h3", {}, question),
    make("p", {}, detail),
    ...more,
    make("div", { className: "row" }, ...buttons),
  );
  const dialog = make("dialog", {}, form);
  // The page's policy lets no form be sent, not even to a dialog.
  form.onsubmit = (event) => {
    event.preventDefault();
    dialog.close(event.submitter instanceof HTMLButtonElement ? event.submitter.value : "");
  };
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}
