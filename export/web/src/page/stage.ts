/** The picture, live or still, with the codes in it outlined. */

import type { Result } from "../hiq/index.ts";
import { find } from "./dom.ts";

export const video = find("#video", HTMLVideoElement);
const still = find("#still", HTMLCanvasElement);
const outlines = find("#outlines", SVGSVGElement);

const STILL_SIDE_PX = 1600;
const ZOOM_MARGIN = 0.3; // of the codes' extent

export function showLive(): void {
  video.hidden = false;
  still.hidden = true;
  outlines.replaceChildren();
}

/** Shows `picture`, or once codes are read, the part of it around them. */
export function showStill(picture: ImageBitmap, result?: Result): void {
  const area = areaAround(picture, result);
  const scale = STILL_SIDE_PX / Math.max(area.width, area.height);
  still.width = Math.max(scale * area.width, 1);
  still.height = Math.max(scale * area.height, 1);
  const context = still.getContext("2d");
  if (context) {
    context.setTransform(scale, 0, 0, scale, -scale * area.x, -scale * area.y);
    context.fillStyle = "white";
    context.fillRect(0, 0, picture.width, picture.height);
    context.drawImage(picture, 0, 0);
  }
  video.hidden = true;
  still.hidden = false;
  showOutlines(area, result);
}

/** `area` is the part of the picture that is on show. */
export function showOutlines(area: DOMRect, result?: Result): void {
  const shapes = [...(result?.codes ?? []), result?.failure].flatMap((each) => {
    if (!each?.corners) return [];
    const polygon = document.createElementNS("http://www.w3.org/2000/svg", "polygon");
    polygon.setAttribute("points", each.corners.map(({ x, y }) => [x + 0.5, y + 0.5]).join(" "));
    polygon.classList.toggle("read", "payload" in each);
    return [polygon];
  });
  // The live picture fills the stage, and a still one fits inside it.
  outlines.setAttribute("preserveAspectRatio", `xMidYMid ${still.hidden ? "slice" : "meet"}`);
  outlines.setAttribute("viewBox", [area.x, area.y, area.width, area.height].join(" "));
  outlines.replaceChildren(...shapes);
}

function areaAround({ width, height }: ImageBitmap, result?: Result): DOMRect {
  if (!result?.codes.length) return new DOMRect(0, 0, width, height);
  const corners = [...result.codes, result.failure].flatMap((each) => each?.corners ?? []);
  const [[left, right], [top, bottom]] = (["x", "y"] as const).map((axis) => {
    const values = corners.map((corner) => corner[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = ZOOM_MARGIN * (high - low);
    return [Math.max(low - margin, 0), Math.min(high + margin, axis === "x" ? width : height)];
  });
  return new DOMRect(left, top, right - left, bottom - top);
}
