// The conductor's console.

/** @import { Score } from "./types.js" */
/** @import { Moment } from "./session.js" */
import { keepAwake } from "./awake.js";
import { runDevices } from "./console-devices.js";
import { runEdits } from "./console-edits.js";
import { PieceList } from "./console-library.js";
import { Marks } from "./console-marks.js";
import { SetList } from "./console-scores.js";
import { watchUploads } from "./console-uploads.js";
import { clockText, element, fill, find, make, update } from "./dom.js";
import { Editor } from "./editor.js";
import { watchGestures } from "./gestures.js";
import { followTheSession } from "./home.js";
import { Library } from "./library.js";
import { Screen } from "./screen.js";
import { Session } from "./session.js";
import { Indicators } from "./indicators.js";
import { Transport } from "./transport.js";

const canvas = find("score", HTMLCanvasElement);
const partChoice = find("part", HTMLSelectElement);
const durationField = find("duration", HTMLInputElement);
const session = new Session();
const { link } = session;
const screen = new Screen(canvas, session);
const indicators = new Indicators(session);
const transport = new Transport(session, indicators);
const marks = new Marks(session, transport, indicators);
const editor = new Editor(session, screen, indicators);
const library = new Library(session, indicators);
const setList = new SetList(session, transport, indicators, library);
const pieces = new PieceList(session, indicators, library);

/** @param {Score | null} score */
function showOptions(score) {
  const [fields, values] = [score?.optionFields ?? [], score?.options ?? []];
  fill(element("options"), [fields, values], () => {
    const inputs = fields.map(([, least, most], n) =>
      make("input", {
        type: "number",
        min: String(least),
        max: String(most),
        value: String(values[n] ?? least),
        required: true,
      }),
    );
    for (const input of inputs) {
      input.onchange = () => {
        if (!inputs.every((each) => each.reportValidity())) return;
        transport.send("/Control/SetOptions", ...inputs.map((each) => each.valueAsNumber));
      };
    }
    return fields.map(([name, least, most], n) =>
      make("label", { hidden: least === most }, name, inputs[n]),
    );
  });
}

/** @param {Moment} moment */
function showFrame(moment) {
  const [score, { duration }] = [session.score, moment.state.timeline];
  const isCountingIn = moment.state.countInUntil !== null;
  indicators.show(moment, "");
  transport.show(moment);
  setList.show(moment);
  pieces.show(moment);
  marks.show(score, duration);
  showOptions(score);
  update(find("controls", HTMLFieldSetElement), { disabled: !link.conducts });
  document.body.classList.toggle("no-score", !!link.session && !score);
  update(element("watching"), { hidden: link.conducts || !link.session });
  update(element("title"), { textContent: score?.identity[0] ?? "No score" });
  update(element("composer"), { textContent: score?.problem ?? score?.identity[1] ?? "" });
  update(element("motion"), {
    textContent: isCountingIn ? "Counting in" : duration ? moment.motion : "No clock",
    className: moment.motion,
  });
  update(element("conducting"), { hidden: duration <= 0 });
  update(element("rates"), { hidden: !score?.isConducted });
  update(element("replay"), { hidden: !(score?.hasBars ?? true) });
  update(element("turns"), { hidden: !screen.showing?.scene.turns });
  update(element("duration-field"), { hidden: duration <= 0 });
  update(durationField, { disabled: moment.motion !== "stopped" });
  if (document.activeElement !== durationField)
    update(durationField, { value: clockText(duration) });
  fill(partChoice, score?.parts ?? [], () =>
    (score?.parts ?? []).map((name, n) => new Option(name, String(n))),
  );
  if (document.activeElement !== partChoice)
    update(partChoice, { value: String(screen.showing?.part ?? 0) });
}

/** @param {string} action @param {number} [value] */
function act(action, value) {
  if (screen.obeys(action) || editor.obeys(action)) return;
  if (action.startsWith("part ")) screen.ask({ part: action.slice(5) });
  else if (/^(send|slide) /.test(action)) link.send("act", { action, value });
}

async function showInvitation() {
  const response = await fetch(link.address("/invitation"));
  if (!response.ok) return;
  const { link: address, code } = await response.json();
  const picture = find("code", HTMLImageElement);
  URL.revokeObjectURL(picture.src);
  picture.src = URL.createObjectURL(new Blob([code], { type: "image/svg+xml" }));
  update(find("invitation", HTMLAnchorElement), { href: address, textContent: address });
  element("invite").hidden = false;
}

element("cue-red").onclick = () => transport.send("/Control/CueLightRed");
element("cue-green").onclick = () => transport.send("/Control/CueLightGreen");
element("turn-back").onclick = () => act(screen.showing?.scene.turns?.[0] ?? "");
element("turn-on").onclick = () => act(screen.showing?.scene.turns?.[1] ?? "");
element("slower").onclick = () => transport.send("/Renderer/Slower");
element("as-written").onclick = () => transport.send("/Renderer/Rate", 1);
element("faster").onclick = () => transport.send("/Renderer/Faster");
element("replay").onclick = () => transport.send("/Renderer/ReplayRates");
durationField.onchange = () => {
  const typed = durationField.value.trim().replace(",", ".");
  const seconds = typed.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  if (/^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(typed)) transport.send("/Control/SetDuration", seconds);
  else indicators.say("Write the duration as seconds (200) or minutes (3:20).");
  durationField.blur();
};
partChoice.onchange = () => {
  screen.ask({ part: partChoice.value });
  partChoice.blur();
};
addEventListener("keydown", (event) => {
  if (event.key !== " " || event.repeat || event.target !== document.body || !link.conducts) return;
  event.preventDefault();
  transport.toggle();
});
let openKey = "";
link.on("programme", ({ score }) => {
  // The next score may not have that part.
  if (openKey && score?.key !== openKey) screen.ask({ part: "" });
  openKey = score?.key ?? "";
});
link.on("welcome", () => link.conducts && showInvitation().catch(() => {}));
screen.wish.name = "Console";
screen.onFrame = showFrame;
watchGestures(canvas, screen, { act, tap: act, swipe: () => {}, isListening: () => true });
watchUploads(indicators, library);
runDevices(session, transport);
runEdits(session, screen, editor, indicators, library);
followTheSession(
  session,
  () =>
    !!document.querySelector("dialog") ||
    !!document.activeElement?.matches("input, textarea") ||
    editor.unsent.length > 0,
  () => ({}),
);
keepAwake();
link.start();

// For tests, benchmarks and the curious.
Object.assign(globalThis, { scoresync: { session, screen } });
