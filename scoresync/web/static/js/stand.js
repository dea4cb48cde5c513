// The page on a music stand.

/** @import { Moment } from "./session.js" */
import { keepAwake } from "./awake.js";
import { cleanName, element, fill, find, make, randomId, remembered, update } from "./dom.js";
import { Editor } from "./editor.js";
import { watchGestures } from "./gestures.js";
import { followTheSession, noteInAddress } from "./home.js";
import { InkBar } from "./ink-bar.js";
import { Pencil } from "./pencil.js";
import { watchPointer } from "./pointer.js";
import { Screen } from "./screen.js";
import { Session } from "./session.js";
import { Indicators } from "./indicators.js";
import { Transport } from "./transport.js";

const BAR_MS = 3000;
const MOST_RULE_BYTES = 48_000;
// Pedals pretend to be any of these.
const BACK_KEYS = ["ArrowLeft", "ArrowUp", "PageUp", "Backspace"];
const BROWSING_KEYS = ["ArrowLeft", "PageUp", "ArrowRight", "PageDown"];
const ON_KEYS = ["ArrowRight", "ArrowDown", "PageDown", " ", "Enter"];

const query = new URLSearchParams(location.search);
const canvas = find("score", HTMLCanvasElement);
const nameField = find("name", HTMLInputElement);
const rulesField = find("rules", HTMLInputElement);
const session = new Session();
const { link } = session;
const screen = new Screen(canvas, session);
const indicators = new Indicators(session);
const transport = new Transport(session, indicators);
const pencil = new Pencil(canvas, screen, session);
const editor = new Editor(session, screen, indicators);
const inkBar = new InkBar(pencil);
let isPicking = !query.has("part");
let barUntil = performance.now() + BAR_MS;

function wake() {
  barUntil = performance.now() + BAR_MS;
}

/** @param {string} typed */
function rename(typed) {
  nameField.value =
    remembered("name", cleanName(typed) || `Stand ${randomId(3).toUpperCase()}`) ?? "";
  screen.ask({ name: nameField.value });
  if (query.has("name")) noteInAddress({ name: nameField.value });
}

/** By name where that is enough, so that the choice carries over to the next score. @param {number} part */
function choosePart(part) {
  const parts = session.score?.parts ?? [];
  if (!(part in parts)) return;
  const isPlain =
    parts.filter((name) => name === parts[part]).length === 1 && !/^\d*$/.test(parts[part]);
  screen.ask({ part: isPlain ? parts[part] : String(part) });
  noteInAddress({ part: screen.wish.part });
  isPicking = false;
  indicators.say(parts[part], 1.5);
}

/** @param {number} step */
function nextPart(step) {
  const { parts, firstPart } = session.score ?? { parts: [], firstPart: 0 };
  const count = parts.length - firstPart;
  if (count > 1)
    choosePart(firstPart + (((screen.showing?.part ?? 0) + step - firstPart + count) % count));
}

/** @param {boolean} dark */
function setDark(dark) {
  screen.wantsDark = dark;
  remembered("dark", dark ? "1" : "0");
  if (query.has("dark")) noteInAddress({ dark: dark ? "1" : "0" });
}

function toggleFullScreen() {
  const change = document.fullscreenElement
    ? document.exitFullscreen()
    : document.documentElement.requestFullscreen?.();
  change?.catch(() => indicators.say("This browser does not allow full screen."));
}

/** Some actions are this screen's own affair. @param {string} action @param {number} [value] */
function act(action, value) {
  if (screen.obeys(action) || editor.obeys(action)) return;
  if (action.startsWith("part ")) {
    choosePart(Number(action.slice(5)));
  } else if (link.health === "lost" || !link.send("act", { action, value })) {
    indicators.say("Not sent: the session is out of reach.", 2);
  }
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.target instanceof HTMLInputElement && event.target.type === "text") return;
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  const [key, turns] = [
    event.key.length === 1 ? event.key.toLowerCase() : event.key,
    screen.showing?.scene.turns,
  ];
  const browses = screen.showing?.scene.browses;
  if (isPicking && key !== "Escape" && key !== "p") return;
  /** @type {Record<string, () => unknown>} */
  const keys = {
    ArrowUp: () => nextPart(1),
    ArrowDown: () => nextPart(-1),
    " ": () => link.conducts && transport.toggle(),
    d: () => setDark(!screen.wantsDark),
    f: toggleFullScreen,
    p: () => (isPicking = !isPicking),
    w: () => (pencil.isOut = !pencil.isOut),
    Escape() {
      isPicking = pencil.isOut = false;
      screen.ask({ look: null });
    },
  };
  const own = screen.showing?.scene.keys ?? {};
  if (Object.hasOwn(own, event.key)) act(own[event.key]);
  else if (turns && [...BACK_KEYS, ...ON_KEYS].includes(key))
    act(turns[Number(ON_KEYS.includes(key))]);
  else if (browses && BROWSING_KEYS.includes(key)) act(browses[Number(ON_KEYS.includes(key))]);
  else if (/^\d$/.test(key)) choosePart(Number(key));
  else if (Object.hasOwn(keys, key)) keys[key]();
  else return;
  event.preventDefault();
}

function showPicker() {
  const [score, current] = [session.score, screen.showing?.part];
  update(element("picker"), { hidden: !isPicking || !score });
  if (!isPicking || !score) return;
  update(element("title"), { textContent: score.identity[0] });
  update(element("composer"), { textContent: score.identity[1] });
  update(element("own-rules"), { hidden: !score.work });
  update(element("watching"), { hidden: link.role !== "viewer" });
  fill(element("parts"), [score.parts, current], () =>
    score.parts.map((name, part) =>
      make(
        "button",
        { onclick: () => choosePart(part), ariaCurrent: String(part === current) },
        name,
      ),
    ),
  );
}

/** @param {Moment} moment */
function showFrame(moment) {
  const [score, showing] = [session.score, screen.showing];
  const isOn = moment.motion === "playing" || (!!score && !moment.state.timeline.duration);
  indicators.show(moment, screen.wish.name);
  transport.show(moment);
  inkBar.show(showing?.takesInk ?? false, link.role);
  showPicker();
  update(document.body, { className: link.conducts ? "conductor" : link.role });
  update(document, { title: score ? `${score.identity[0]} \u2013 scoresync` : "scoresync" });
  update(element("bar"), { inert: isOn && performance.now() > barUntil });
  update(element("part"), { textContent: score?.parts[showing?.part ?? 0] ?? "Part" });
  const waiting = !link.session
    ? "Looking for the session"
    : !score
      ? "Waiting for a score"
      : "Fetching the score";
  const isShown = !!showing && !!score?.parts.length;
  update(element("waiting"), {
    hidden: isShown,
    textContent: score?.problem ? `Cannot show the score: ${score.problem}` : waiting,
  });
}

/** A score of one part leaves nothing to choose. */
link.on("programme", ({ score }) => {
  if (score?.parts.length === 1 && !screen.showing) isPicking = false;
});
screen.wish.part = cleanName(query.get("part") ?? "");
screen.onFrame = showFrame;
rename(query.get("name") ?? remembered("name") ?? "");
setDark((query.get("dark") ?? remembered("dark")) === "1");
nameField.onchange = () => rename(nameField.value);
rulesField.onchange = async () => {
  const [file] = rulesField.files ?? [];
  if (file?.size > MOST_RULE_BYTES)
    indicators.say("A rule file may have at most 48,000 characters.");
  else screen.ask({ rules: file ? [[cleanName(file.name), await file.text()]] : [] });
};
element("part").onclick = () => (isPicking = true);
element("picker").onclick = (event) => (isPicking &&= event.target !== event.currentTarget);
element("dark").onclick = () => setDark(!screen.wantsDark);
update(element("full-screen"), { onclick: toggleFullScreen, hidden: !document.fullscreenEnabled });
element("bar").addEventListener("pointerdown", wake);
// A pedal's Space or Enter must not press whichever button was touched last.
addEventListener(
  "click",
  (event) =>
    event.detail &&
    document.activeElement instanceof HTMLButtonElement &&
    document.activeElement.blur(),
);
addEventListener("pointermove", (event) => event.pointerType === "mouse" && wake());
addEventListener("keydown", onKey);
addEventListener("keyup", ({ key, target }) => {
  const action = screen.showing?.scene.keys[`${key} up`];
  if (action && !(target instanceof HTMLInputElement)) act(action);
});
watchPointer(
  canvas,
  screen,
  (action, point) => link.health !== "lost" && link.send("act", { action, point }),
  () => !pencil.isOut && link.role !== "viewer",
);
// Or the browser would take a quick stroke for a fling, and swallow the next tap to stop it.
canvas.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
watchGestures(canvas, screen, {
  act,
  isListening: () => !pencil.isOut,
  tap(action) {
    wake();
    if (action) act(action);
    else if (!screen.wish.playhead || screen.wish.pick) screen.ask({ playhead: true, pick: "" });
  },
  swipe(way) {
    const turns = screen.showing?.scene.turns ?? screen.showing?.scene.browses;
    if (way === "up" || way === "down") nextPart(way === "up" ? 1 : -1);
    else if (turns) act(turns[Number(way === "left")]);
  },
});
followTheSession(
  session,
  () => pencil.isOut || isPicking || pencil.outbox.parcels.length + editor.unsent.length > 0,
  () => ({
    part: screen.wish.part,
    name: screen.wish.name,
    trim: String(session.trim * 1000),
    dark: screen.wantsDark ? "1" : "0",
  }),
);
keepAwake();
link.start();

// For tests, benchmarks and the curious.
Object.assign(globalThis, { scoresync: { session, screen } });
