// The console's list of versions, and what is done with one.

/** @import { Version } from "./types.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Library } from "./library.js" */
/** @import { Link } from "./link.js" */
import { choose } from "./dialog.js";
import { element, fill, find, make } from "./dom.js";

/** Gives what shows the versions. @param {Link} link @param {Editor} editor @param {Library} library */
export function runVersions(link, editor, library) {
  const chooser = find("version-file", HTMLInputElement);
  /** It stays, since it may list what was left out. @param {string[]} lines */
  const tell = (...lines) => (element("version-news").textContent = lines.join("\n"));
  /** @param {string[]} words */
  const ask = (...words) => editor.ask(words, (_, remark) => tell(remark && `${remark}.`));

  /** @param {Version} version @param {string} openName */
  async function manage({ name, open }, openName) {
    const field = make("input", { type: "text", value: name, maxLength: 60, ariaLabel: "Name" });
    const merge = `Merge into ${openName}`;
    const choice = await choose(name, "", ["Rename", ...(open ? [] : [merge, "Delete"])], field);
    if (choice === "Rename") ask("rename-version", name, field.value);
    else if (choice === merge) ask("merge", name);
    else if (choice && (await choose(`Delete ${name}?`, "That cannot be undone.", ["Delete"])))
      ask("delete-version", name);
  }

  /** @param {Version[]} versions @param {string | null} base @returns {HTMLElement[]} */
  function rows(versions, base) {
    const openName = versions.find(({ open }) => open)?.name ?? "";
    return versions
      .filter((version) => version.base === base)
      .flatMap((version) => {
        const { name, commands, pending, open } = version;
        const files = [
          ["/export.pdf", "PDF"],
          ["/export.musicxml", "MusicXML"],
          ...(base ? [["/version", "Version file"]] : []),
        ].map(([path, words]) =>
          make("a", { href: link.address(path, { version: name }), download: "" }, words),
        );
        const about = base
          ? `${commands} ${commands === 1 ? "change" : "changes"}${pending ? `, ${pending} pending` : ""}`
          : "As published";
        const more = { className: "manage", ariaLabel: `More for ${name}` };
        const row = make(
          "li",
          { ariaCurrent: String(open) },
          make("div", {}, name, make("small", {}, about), make("small", {}, ...files)),
          open
            ? make("span", { className: "open" }, "Open")
            : make("button", { className: "manage", onclick: () => ask("open", name) }, "Open"),
          base
            ? make("button", { ...more, onclick: () => manage(version, openName) }, "\u2026")
            : "",
        );
        const children = rows(versions, name);
        return children.length ? [row, make("ol", {}, ...children)] : [row];
      });
  }

  /** @param {File} file */
  async function load(file) {
    tell(`Loading ${file.name}\u2026`);
    try {
      /** @type {{remark: string, unplaced: string[]}} */
      const { remark, unplaced } = await library.fetch("/version", file.slice(0, file.size, ""));
      tell(`${remark}.`, ...unplaced.map((each) => `Not placed: ${each}.`));
    } catch (error) {
      tell();
      library.fail(error, file.name);
    }
  }

  element("load-version").onclick = () => chooser.click();
  chooser.onchange = () => {
    if (chooser.files?.length) void load(chooser.files[0]).then(() => (chooser.value = ""));
  };
  return (/** @type {Version[]} */ versions) =>
    fill(element("version-list"), [versions, link.host], () => rows(versions, null));
}
