// Small helpers for the pages. Text only ever goes in as text.

/** @template {Element} T @param {string} id @param {new () => T} kind @returns {T} */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page lacks #${id}.`);
  return found;
}

/** @param {string} id */
export const element = (id) => find(id, HTMLElement);

/** @template {keyof HTMLElementTagNameMap} K @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]} */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** For what is set in every frame: an unchanged page costs no layout.
 * @template {object} T @param {T} target @param {Partial<T>} properties */
export function update(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (Reflect.get(target, name) !== value) Reflect.set(target, name, value);
  }
}

/** Makes its children afresh only when `about` has changed, so that nothing moves under a finger.
 * @param {HTMLElement} parent @param {unknown} about @param {() => Node[]} children */
export function fill(parent, about, children) {
  const summary = JSON.stringify(about);
  if (filledFor.get(parent) === summary) return;
  filledFor.set(parent, summary);
  parent.replaceChildren(...children());
}

/** @type {WeakMap<HTMLElement, string>} */
const filledFor = new WeakMap();

/** `3:20`, or `1:03:20`. @param {number} seconds */
export function clockText(seconds) {
  const whole = Math.floor(Math.abs(seconds) + 1e-6);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (/** @type {number} */ number) => String(number).padStart(2, "0");
  return `${seconds <= -1 ? "-" : ""}${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

/** `1 mark`, or `2 marks`. @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} length */
export function randomId(length) {
  return Array.from(crypto.getRandomValues(new Uint8Array(length)), (n) =>
    (n % 36).toString(36),
  ).join("");
}

/** Storage may be switched off, or full. @param {string} name @param {string} [value] */
export function remembered(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(name, value);
    return localStorage.getItem(name);
  } catch {
    return value ?? null;
  }
}

/** Without what the gateway would refuse in a name. @param {string} text */
export function cleanName(text) {
  return [...text.replace(/\p{Cc}|\p{Cs}/gu, " ").trim()].slice(0, 60).join("");
}
