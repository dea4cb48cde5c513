// While the gateway makes a slow scene, the page says so, and hides music that is the wrong music.

/** @import { Link } from "./link.js" */
import { element } from "./dom.js";

export const PREPARING = "Preparing the score\u2026";

/** @param {Link} link @param {(isWaiting: boolean) => void} onWait */
export function watchPreparing(link, onWait) {
  let [open, shown] = ["", { score: "", part: -1 }];
  // Hidden, it also takes no ink, which would land on the music that is coming.
  const hide = (/** @type {boolean} */ isWrong) => {
    element("score").style.visibility = isWrong ? "hidden" : "";
  };
  link.on("programme", ({ score }) => (open = score?.key ?? ""));
  link.on("scene", ({ part }) => {
    shown = { score: open, part };
    hide(false);
    onWait(false);
  });
  link.on("preparing", ({ part }) => {
    // After a change of size, or of node, the music that it has is still right.
    if (part !== null) hide(open !== shown.score || part !== shown.part);
    onWait(part !== null);
  });
}
