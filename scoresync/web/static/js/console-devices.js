// The console's table of devices, and the message to them.

/** @import { Device } from "./types.js" */
/** @import { Session } from "./session.js" */
/** @import { Transport } from "./transport.js" */
import { element, fill, find, make, update } from "./dom.js";

const SLOW_SECONDS = 0.1;
const UNSURE_SECONDS = 0.005;
/** @type {Record<string, string>} */
const ROLES = { primary: "Server", secondary: "Secondary", device: "Stand", external: "Patch" };

/** @param {Session} session @param {Transport} transport */
export function runDevices({ link }, transport) {
  const [text, recipient] = [
    find("message-text", HTMLInputElement),
    find("recipient", HTMLSelectElement),
  ];
  link.on("devices", ({ devices }) => {
    element("devices").replaceChildren(...devices.map(row));
    update(element("device-count"), { textContent: String(devices.length) });
    const hasScreen = (/** @type {Device} */ device) =>
      /^(scoresync|browser)/.test(device.player) && device.part;
    const chosen = recipient.value;
    // One that has dropped out stays chosen, or a word meant for it would go to everybody.
    const names = [...new Set([...devices.filter(hasScreen).map(({ name }) => name), chosen])]
      .filter(Boolean)
      .sort();
    fill(recipient, names, () => [
      new Option("All stands", ""),
      ...names.map((name) => new Option(name, name)),
    ]);
    update(recipient, { value: chosen });
  });
  element("message").onsubmit = (event) => {
    event.preventDefault();
    if (transport.send("/Control/Message", text.value, recipient.value)) text.value = "";
  };
}

/** @param {Device} device */
function row({
  name,
  role,
  player,
  address,
  part,
  delay,
  clock_error: error,
  has_score: hasScore,
}) {
  const kind =
    role === "browser" ? player.replace(/^./, (first) => first.toUpperCase()) : ROLES[role];
  /** @param {number | null} seconds @param {number} most */
  const milliseconds = (seconds, most, sign = "") => {
    const words =
      seconds === null || role === "primary" ? "" : `${sign}${(seconds * 1000).toFixed(1)} ms`;
    return make("td", { className: `number ${(seconds ?? 0) > most ? "warning" : ""}` }, words);
  };
  return make(
    "tr",
    {},
    make(
      "td",
      { title: player },
      name,
      make("small", {}, [kind, address].filter(Boolean).join(" \u00b7 ")),
    ),
    make("td", {}, part),
    milliseconds(delay, SLOW_SECONDS),
    milliseconds(error, UNSURE_SECONDS, "\u00b1"),
    make(
      "td",
      { className: hasScore ? "fine" : "warning" },
      hasScore === null ? "" : hasScore ? "Yes" : "Not yet",
    ),
  );
}
