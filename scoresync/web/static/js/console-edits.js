// The console's command window, and the ensemble.

/** @import { Archive, EditRow } from "./types.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Library } from "./library.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Session } from "./session.js" */
/** @import { Indicators } from "./indicators.js" */
import { runVersions } from "./console-versions.js";
import { element, fill, find, make, update } from "./dom.js";

/** @param {Session} session @param {Screen} screen @param {Editor} editor @param {Indicators} indicators
 * @param {Library} library */
export function runEdits(session, screen, editor, indicators, library) {
  const { link } = session;
  const filters = find("criteria", HTMLFormElement);
  const [ensemble, newName] = [
    find("ensemble", HTMLTextAreaElement),
    find("version-name", HTMLInputElement),
  ];
  /** @type {Archive | null} */
  let archive = null;
  let [chosen, givenEnsemble] = [0, ""];
  const showVersions = runVersions(link, editor, library);

  const criteria = () =>
    [...new FormData(filters)]
      .filter(([, value]) => String(value).trim())
      .map(([name, value]) => `${name}=${String(value).trim()}`);
  const watch = () => link.conducts && link.send("watch", { criteria: criteria() });

  /** @param {string[]} words */
  function ask(...words) {
    editor.ask(words, (_, remark) => remark && indicators.say(`Done; ${remark}.`, 5));
  }

  /** @param {EditRow} row @param {EditRow | undefined} focus */
  function commandRow(row, focus) {
    const isKin = focus?.needs.includes(row.command) || row.needs.includes(chosen);
    const choose = () => {
      chosen = row.command;
      screen.ask({ pick: `#${chosen}`, look: null });
      show();
    };
    return make(
      "tr",
      {
        className: `${row.status} ${isKin ? "kin" : ""}`,
        ariaCurrent: String(row.command === chosen),
        title: new Date(row.time).toLocaleString(),
        onclick: choose,
      },
      make("td", { className: "number" }, make("button", {}, String(row.command))),
      make("td", {}, row.status),
      make("td", {}, row.author),
      make("td", {}, row.part ? (session.score?.parts[row.part] ?? "") : "All"),
      make("td", { className: "number" }, row.bar),
      make("td", {}, row.text),
    );
  }

  /** @param {string} id @param {string} all @param {[string, string][]} choices */
  function offer(id, all, choices) {
    const select = find(id, HTMLSelectElement);
    const { value } = select;
    fill(select, choices, () => [new Option(all, ""), ...choices.map((c) => new Option(...c))]);
    update(select, { value });
  }

  function show() {
    for (const id of ["edits", "versions", "ensemble-panel"]) element(id).hidden = !archive;
    if (!archive) return;
    const { commands, matching, problem, versions, mode } = archive;
    const focus = commands.find(({ command }) => command === chosen);
    fill(element("commands"), [commands, chosen], () =>
      commands.map((row) => commandRow(row, focus)).reverse(),
    );
    showVersions(versions);
    offer(
      "by-author",
      "Anybody",
      archive.authors.map((name) => [name, name]),
    );
    offer(
      "by-family",
      "Any symbol",
      archive.families.map((name) => [name, name]),
    );
    offer(
      "by-part",
      "Any part",
      (session.score?.parts ?? []).map((name, n) => [name, String(n)]),
    );
    const shown = commands.length < matching ? `the last ${commands.length} of ` : "";
    element("edit-count").textContent = problem || `${shown}${matching}`;
    for (const name of ["editing", "execution"]) element(name).ariaPressed = String(name === mode);
    if (ensemble.value === givenEnsemble) ensemble.value = archive.ensemble;
    givenEnsemble = archive.ensemble;
    const lacking = (archive.lacking ?? []).map((each) => `Nobody edits in ${each}.`).join(" ");
    update(element("ensemble-lacking"), { textContent: lacking, hidden: !lacking });
    /** @type {Record<string, boolean>} */
    const idle = {
      validate: focus?.status !== "pending",
      invalidate: focus?.status !== "valid",
      undo: !focus,
      flush: archive.isProtected,
      "filter-into": !criteria().length,
    };
    for (const button of document.querySelectorAll("button.manage"))
      button.toggleAttribute("disabled", link.role !== "archivist" || !!idle[button.id]);
    element("flush").title = archive.isProtected ? "The score is protected" : "";
    element("not-archivist").hidden = link.role === "archivist";
  }

  link.on("welcome", watch);
  link.on("archive", (news) => {
    archive = news.archive;
    show();
  });
  filters.oninput = watch;
  filters.onsubmit = (event) => event.preventDefault();
  for (const verb of ["validate", "invalidate", "undo"])
    element(verb).onclick = () => ask(verb, String(chosen));
  for (const mode of ["editing", "execution"]) element(mode).onclick = () => ask("mode", mode);
  element("validate-all").onclick = () => ask("validate", "all");
  element("undo-last").onclick = () => ask("undo");
  element("flush").onclick = () =>
    confirm("Valid changes then cannot be undone in this version. Flush them?") && ask("flush");
  element("save-version").onclick = () => ask("save", newName.value);
  element("derive").onclick = () => ask("derive", newName.value);
  element("filter-into").onclick = () => ask("filter", newName.value, ...criteria());
  element("save-ensemble").onclick = () =>
    editor.ask(["ensemble", ensemble.value], (error) => {
      element("ensemble-news").textContent = error || "Saved.";
    });
}
