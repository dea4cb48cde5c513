// The page's own address: a reload must come back to the same place, on a node that is alive.

/** @import { Session } from "./session.js" */

const QUIET_MS = 5000;

/** @param {Record<string, string>} query */
export function noteInAddress(query) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(query)) address.searchParams.set(name, value);
  history.replaceState(null, "", address);
}

/**
 * Plain HTTP has no way to reload from a node that has gone, so the page moves to the one that serves
 * it now. That blanks the screen for a moment, and so waits for a break in the music.
 * @param {Session} session @param {() => boolean} isBusy @param {() => Record<string, string>} settings
 */
export function followTheSession(session, isBusy, settings) {
  const { link } = session;
  let quietSince = performance.now();
  for (const event of ["pointerdown", "keydown"])
    addEventListener(event, () => (quietSince = performance.now()));
  setInterval(() => {
    const { isRunning, state } = session.moment();
    const isPerforming = isRunning || (!!session.score && !state.timeline.duration);
    if (
      isPerforming ||
      link.host === location.host ||
      link.health !== "good" ||
      isBusy() ||
      document.fullscreenElement
    ) {
      quietSince = performance.now();
    } else if (performance.now() > quietSince + QUIET_MS) {
      quietSince = performance.now();
      location.replace(link.address(location.pathname, settings()));
    }
  }, 250);
}
