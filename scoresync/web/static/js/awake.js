// Keeps the screen on. The Wake Lock API needs HTTPS; a video that is playing does the same without.

import { find } from "./dom.js";

export function keepAwake() {
  const video = find("awake", HTMLVideoElement);
  const picture = Object.assign(document.createElement("canvas"), { width: 16, height: 16 });
  /** @type {WakeLockSentinel | null} */
  let lock = null;

  async function ask() {
    if (document.hidden || (lock && !lock.released) || !video.paused) return;
    try {
      lock = await navigator.wakeLock.request("screen");
    } catch {
      if (!video.srcObject) {
        video.srcObject = picture.captureStream();
        setInterval(() => picture.getContext("2d")?.fillRect(0, 0, 16, 16), 1000);
      }
      picture.getContext("2d")?.fillRect(0, 0, 16, 16);
      // A browser that wants a touch first gets its chance below.
      await video.play().catch(() => {});
    }
  }

  for (const event of ["visibilitychange", "pointerup", "keydown"])
    addEventListener(event, () => void ask());
  void ask();
}
