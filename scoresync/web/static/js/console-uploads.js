// Files and folders that are dropped on the console, or chosen there.

/** @import { Indicators } from "./indicators.js" */
/** @import { Library } from "./library.js" */
import { choose } from "./dialog.js";
import { cleanName, element, find, make } from "./dom.js";

const MOST_BYTES = 256 * 2 ** 20;
const MOST_FILES = 2000;
const PICTURE = /\.(png|jpe?g|jfif|gif|tiff?|bmp|webp|hei[cf]|svg)$/i;
const PAGES = new RegExp(`\\.pdf$|${PICTURE.source}`, "i");

/** One file, or a folder's files with their paths in it.
 * @typedef {{name: string, file?: File, files?: [string, File][]}} Upload */

/** @param {Indicators} indicators @param {Library} library */
export function watchUploads(indicators, library) {
  /** @param {Upload} upload @param {Record<string, string>} query */
  async function send({ name, file, files = [] }, query) {
    const size = files.reduce((sum, [, each]) => sum + each.size, file?.size ?? 0);
    if (size > MOST_BYTES) throw new Error("a score may have at most 256 MiB here");
    const form = new FormData();
    for (const [path, each] of files) form.append("file", each, path);
    indicators.say(`Adding ${name}\u2026`, 600);
    return library.fetch("/scores", file?.slice(0, file.size, "") ?? form, { name, ...query });
  }

  /** @param {Upload} upload */
  async function add(upload) {
    const { name, file } = upload;
    const isStrip = !!file && PICTURE.test(name) && !/\.tiff?$/i.test(name);
    const duration = isStrip ? prompt(`How long does ${name} last?`, "5:00") : "";
    if (duration === null) return;
    let answer = await send(upload, { duration, known: "ask" });
    let verb = "Added";
    if (answer.replaces) {
      const lacks = answer.lacks?.length
        ? ` It has no part called ${answer.lacks.join(", ")}.`
        : "";
      element("toast").hidden = true;
      const choice = await choose(
        `Replace ${answer.replaces.join(", ")}?`,
        `${name} would be its new edition.${lacks} Marks and edits are carried over where they fit, and the old edition stays in the library.`,
        ["Replace", "Keep both apart"],
      );
      if (!choice) return;
      if (choice === "Replace") verb = "Replaced";
      answer = await send(upload, {
        duration,
        known: choice === "Replace" ? "replace" : "separate",
      });
    }
    const { added, problems } = answer;
    indicators.say(`${verb} ${added.join(", ")}.`, 4);
    element("drop-news").append(
      ...problems.map((/** @type {string} */ each) => make("p", {}, each)),
    );
    await library.refresh();
  }

  /** @param {File[]} files @param {Upload[]} folders */
  async function addAll(files, folders) {
    element("drop-news").replaceChildren();
    for (const upload of [...folders, ...(await grouped(files))])
      await add(upload).catch((error) => library.fail(error, upload.name));
  }

  const [fileChooser, folderChooser] = ["file", "folder"].map((id) => find(id, HTMLInputElement));
  fileChooser.onchange = () =>
    void addAll([...(fileChooser.files ?? [])], []).then(() => (fileChooser.value = ""));
  folderChooser.onchange = () => {
    const chosen = [...(folderChooser.files ?? [])];
    const name = chosen[0]?.webkitRelativePath.split("/")[0];
    /** @type {[string, File][]} */
    const files = chosen.map((file) => [file.webkitRelativePath.slice(name.length + 1), file]);
    if (name) void addAll([], [{ name, files }]).then(() => (folderChooser.value = ""));
  };
  addEventListener("dragover", (event) => {
    event.preventDefault();
    element("drop").classList.add("over");
  });
  addEventListener("dragleave", () => element("drop").classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    element("drop").classList.remove("over");
    // The items are gone once this handler returns.
    const items = [...(event.dataTransfer?.items ?? [])].filter(({ kind }) => kind === "file");
    const entries = items.map((item) => item.webkitGetAsEntry());
    const files = items.flatMap((item, n) =>
      entries[n]?.isDirectory ? [] : (item.getAsFile() ?? []),
    );
    const folders = entries.flatMap((entry) => (entry?.isDirectory ? [entry] : []));
    Promise.all(folders.map(async (each) => ({ name: each.name, files: await filesIn(each, []) })))
      .then((uploads) => addAll(files, uploads))
      .catch((error) => library.fail(error));
  });
}

/** Several PDFs or pictures are most often the parts of one piece.
 * @param {File[]} files @returns {Promise<Upload[]>} */
async function grouped(files) {
  const alone = files.map((file) => ({ name: file.name, file }));
  const pages = files.filter(({ name }) => PAGES.test(name));
  if (pages.length < 2) return alone;
  const title = make("input", { type: "text", ariaLabel: "Title", placeholder: "Its title" });
  const choice = await choose(
    `Are these ${pages.length} files one piece?`,
    pages
      .map(({ name }) => name)
      .slice(0, 12)
      .join(", "),
    ["One piece", "Separate pieces"],
    title,
  );
  if (choice !== "One piece") return choice ? alone : [];
  const name = cleanName(title.value).replace(/[/\\]/g, "-") || "Untitled";
  return [{ name, files: files.map((file) => [file.name, file]) }];
}

/** @param {FileSystemEntry} folder @param {[string, File][]} found */
async function filesIn(folder, found, path = "") {
  const reader = /** @type {FileSystemDirectoryEntry} */ (folder).createReader();
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((done, failed) => reader.readEntries(done, failed));
    if (!entries.length) return found;
    for (const entry of entries.filter(({ name }) => !name.startsWith("."))) {
      if (found.length >= MOST_FILES)
        throw new Error(`A drop may have at most ${MOST_FILES} files.`);
      if (entry.isDirectory) await filesIn(entry, found, `${path}${entry.name}/`);
      else {
        const own = /** @type {FileSystemFileEntry} */ (entry);
        found.push([
          path + entry.name,
          await new Promise((done, failed) => own.file(done, failed)),
        ]);
      }
    }
  }
}
