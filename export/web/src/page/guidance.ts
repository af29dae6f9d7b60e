/** What to do next, and how many blocks are in. */

import type { Cause, Failure, Progress } from "../hiq/index.ts";
import { find, sentence } from "./dom.ts";

/** What the camera can do and is doing, as far as it changes a hint. */
export interface CameraState {
  canZoomIn: boolean;
  nearestFocusCm: number | null;
  isTakingStill: boolean;
}

const hint = find("#hint", HTMLElement);
const detail = find("#detail", HTMLElement);
const meter = find("#meter", HTMLElement);

const HINTS: Record<Cause, string> = {
  absent: "Point at a code",
  cropped: "Get the whole code in view",
  outside: "Move back a little",
  bent: "Flatten it and face it squarely",
  small: "Move closer",
  glare: "Tilt it away from the light",
  covered: "Uncover the rest of the code",
  blurred: "Hold still",
  dark: "Add light",
  shadow: "Light it evenly",
  colors: "Hold still, a little closer",
  incomplete: "Use the color original",
  damaged: "It may be damaged",
  unknown: "Damaged, or of another kind",
  parts: "Show the next part",
  mixed: "These parts do not match",
};
// Frames come faster than anyone reads, and one bad frame should not wipe the meter.
const HINT_STAYS_MS = 900;
const METER_STAYS_MS = 1500;
const PARTS_STAY_MS = 3000;
// No browser says that a lens is at its limit. But a shake passes, and autofocus settles.
const FOCUSING_MS = 2000;

let hintSince = -Infinity;
let heldUntil = -Infinity;
let codeLastSeen = -Infinity;
let blur: { since: number; last: number } | null = null;

export function showMessage(headline: string, more = ""): void {
  hint.textContent = headline;
  detail.textContent = more;
  meter.hidden = true;
  hintSince = heldUntil = codeLastSeen = -Infinity;
  blur = null;
}

export function isAboutParts({ cause }: Failure): boolean {
  return cause === "parts" || cause === "mixed";
}

/** For a photo that gave no payload. */
export function showFailure(failure: Failure): void {
  const { cause, reason, advice } = failure;
  if (cause === "parts") showMessage("Add the other parts", sentence(reason));
  else if (cause === "mixed") showMessage(HINTS.mixed, sentence(advice));
  else
    showMessage(cause === "absent" ? "No code found" : "This code did not read", sentence(advice));
}

/** Names the parts that a still leaves missing. It stays, as the preview may never read a part. */
export function showPartsAfterStill({ failure }: Progress): void {
  if (!failure || !isAboutParts(failure)) return;
  showMessage(HINTS[failure.cause], sentence(failure.reason));
  heldUntil = performance.now() + PARTS_STAY_MS;
}

export function showProgress(progress: Progress, camera: CameraState): void {
  const { failure, blocks, blocksRead, blocksTotal } = progress;
  const now = performance.now();
  if (now < heldUntil) return;
  const advice = hintFor(failure, camera, now);
  if (advice !== hint.textContent && now - hintSince > HINT_STAYS_MS) {
    hint.textContent = advice;
    hintSince = now;
  }
  const unjoined = failure && isAboutParts(failure);
  if (failure?.stage === "blocks" && blocksTotal) {
    codeLastSeen = now;
    meter.ariaValueNow = String(blocksRead);
    meter.ariaValueMax = String(blocksTotal);
    const dense = blocks.length === 1 && blocksTotal === 100; // a layer has at most 81 blocks
    fillMeter(dense ? [blocks[0].filter((_, i) => i % 5 === 4)] : blocks);
    detail.textContent = dense ? `${blocksRead}%` : `${blocksRead} of ${blocksTotal} blocks`;
  }
  meter.hidden = now - codeLastSeen > METER_STAYS_MS;
  if (meter.hidden) detail.textContent = unjoined ? sentence(failure.reason) : "";
}

function hintFor(failure: Failure | null, camera: CameraState, now: number): string {
  const { canZoomIn, nearestFocusCm: cm, isTakingStill } = camera;
  if (isTakingStill) return "Hold still for a photo";
  // Where blur hides even the finder patterns, the cause is "absent", and only the advice tells.
  if (failure?.advice.includes("blurred")) blur = { since: blur?.since ?? now, last: now };
  else if (blur && now - blur.last > HINT_STAYS_MS) blur = null;
  if (blur && blur.last - blur.since > FOCUSING_MS) {
    if (cm) return canZoomIn ? `Move to ${cm} cm, and zoom in` : `Move back to ${cm} cm`;
    return canZoomIn ? "Move back, and zoom in" : "Move back until it is sharp";
  }
  if (failure?.cause === "small") {
    if (cm) return canZoomIn ? `Zoom in, or move to ${cm} cm` : `Move closer, to ${cm} cm`;
    if (canZoomIn) return "Zoom in, or move closer";
  }
  return HINTS[failure?.cause ?? "absent"];
}

/** A row for each layer. Cells stay from frame to frame, so that they can fade in. */
function fillMeter(blocks: Progress["blocks"]): void {
  resize(meter, blocks.length, "div").forEach((row, layer) => {
    resize(row, blocks[layer].length, "i").forEach((cell, block) => {
      cell.classList.toggle("read", blocks[layer][block]);
    });
  });
}

function resize(parent: Element, count: number, tag: string): Element[] {
  while (parent.children.length > count) parent.lastElementChild?.remove();
  while (parent.children.length < count) parent.append(document.createElement(tag));
  return [...parent.children];
}
