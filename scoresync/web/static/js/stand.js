// The page on a music stand.

/** @import { Moment } from "./session.js" */
import { keepAwake } from "./awake.js";
import { cleanName, element, find, remembered, update } from "./dom.js";
import { Editor } from "./editor.js";
import { watchGestures } from "./gestures.js";
import { followTheSession, noteInAddress } from "./home.js";
import { InkBar } from "./ink-bar.js";
import { PartWish } from "./part-wish.js";
import { Pencil } from "./pencil.js";
import { Person } from "./person.js";
import { Picker } from "./picker.js";
import { watchPointer } from "./pointer.js";
import { Screen } from "./screen.js";
import { Session } from "./session.js";
import { Indicators } from "./indicators.js";
import { Transport } from "./transport.js";

const BAR_MS = 3000;
const REVIEW_MS = 10_000;
const MOST_RULE_BYTES = 48_000;
// Pedals pretend to be any of these.
const BACK_KEYS = ["ArrowLeft", "ArrowUp", "PageUp", "Backspace"];
const BROWSING_KEYS = ["ArrowLeft", "PageUp", "ArrowRight", "PageDown"];
const ON_KEYS = ["ArrowRight", "ArrowDown", "PageDown", " ", "Enter"];

const query = new URLSearchParams(location.search);
const canvas = find("score", HTMLCanvasElement);
const rulesField = find("rules", HTMLInputElement);
const session = new Session();
const { link } = session;
const screen = new Screen(canvas, session);
const indicators = new Indicators(session, { hasPicker: true });
const transport = new Transport(session, indicators);
const pencil = new Pencil(canvas, screen, session);
const editor = new Editor(session, screen, indicators);
const inkBar = new InkBar(pencil);
const wish = new PartWish(session, screen, indicators);
const person = new Person(session, screen, pencil.outbox, wish, indicators);
const picker = new Picker(session, screen, person, wish, indicators);
let reviewedAt = -Infinity;
let barUntil = performance.now() + BAR_MS;

function wake() {
  barUntil = performance.now() + BAR_MS;
}

/** @param {number} step */
function nextPart(step) {
  const { parts, firstPart } = session.score ?? { parts: [], firstPart: 0 };
  const count = parts.length - firstPart;
  if (count > 1)
    picker.choosePart(
      firstPart + (((screen.showing?.part ?? 0) + step - firstPart + count) % count),
    );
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
    picker.choosePart(Number(action.slice(5)));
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
  if (picker.isOpen && key !== "Escape" && key !== "p") return;
  /** @type {Record<string, () => unknown>} */
  const keys = {
    ArrowUp: () => nextPart(1),
    ArrowDown: () => nextPart(-1),
    " ": () => link.conducts && transport.toggle(),
    d: () => setDark(!screen.wantsDark),
    f: toggleFullScreen,
    p: () => (picker.isOpen ? picker.close() : picker.open()),
    w: () => (pencil.isOut = !pencil.isOut),
    Escape() {
      picker.close();
      pencil.isOut = false;
      screen.ask({ look: null });
    },
  };
  const own = screen.showing?.scene.keys ?? {};
  if (Object.hasOwn(own, event.key)) act(own[event.key]);
  else if (turns && [...BACK_KEYS, ...ON_KEYS].includes(key))
    act(turns[Number(ON_KEYS.includes(key))]);
  else if (browses && BROWSING_KEYS.includes(key)) act(browses[Number(ON_KEYS.includes(key))]);
  else if (/^\d$/.test(key)) picker.choosePart(Number(key));
  else if (Object.hasOwn(keys, key)) keys[key]();
  else return;
  event.preventDefault();
}

/** @param {Moment} moment */
function showFrame(moment) {
  const [score, showing] = [session.score, screen.showing];
  const isOn = moment.motion === "playing" || (!!score && !moment.state.timeline.duration);
  indicators.show(moment, screen.wish.name);
  transport.show(moment);
  inkBar.show(showing?.takesInk ?? false, link.role, person.isNamed ? person.name : "");
  picker.show(moment);
  // Ink written under a name that has been claimed or corrected would not stay in sight.
  if (pencil.isOut && performance.now() > reviewedAt + REVIEW_MS) {
    reviewedAt = performance.now();
    person.review();
  }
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

screen.onFrame = showFrame;
setDark((query.get("dark") ?? remembered("dark")) === "1");
rulesField.onchange = async () => {
  const [file] = rulesField.files ?? [];
  if (file?.size > MOST_RULE_BYTES)
    indicators.say("A rule file may have at most 48,000 characters.");
  else screen.ask({ rules: file ? [[cleanName(file.name), await file.text()]] : [] });
};
element("part").onclick = element("ink-name").onclick = () => picker.open();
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
  () => pencil.isOut || picker.isOpen || pencil.outbox.parcels.length + editor.unsent.length > 0,
  () => ({
    part: wish.usual,
    name: person.name,
    trim: String(session.trim * 1000),
    dark: screen.wantsDark ? "1" : "0",
  }),
);
keepAwake();
link.start();

// For tests, benchmarks and the curious.
Object.assign(globalThis, { scoresync: { session, screen } });
