/** Where something finer than a symbol's modules, such as another code, is set into it. */

import { clamp, median, range, sum } from "../../numeric/lists.ts";
import { boxMeans, dot, mean } from "../../numeric/planes.ts";
import { type Point, point } from "../../numeric/points.ts";
import type { Pyramid } from "./pyramid.ts";
import type { Warp } from "./warp.ts";

const TAP_OFFSET = 0.17; // modules to each side of a center
const STRIDE = 2; // modules between the centers that are looked at
const WINDOW = 3; // of those centers, along each side
const FINDER_MODULES = 8;
const MARGIN_MODULES = 4;
// Against the usual change within a module, and against the contrast between modules.
const LEAST_RATIO = 2.5;
const LEAST_SHARE = 0.25;

/** The corners of the part in which the color changes within modules, if there is one. */
export function findInset(pyramid: Pyramid, warp: Warp): Point[] | null {
  const lines = range(warp.size).filter((at) => at >= FINDER_MODULES && at % STRIDE === 0);
  const [before, after] = [-TAP_OFFSET, TAP_OFFSET].map((offset) => {
    const shifted = lines.map((at) => at + offset);
    return pyramid.sample(warp.lattice(shifted, shifted), 0).map((plane) => plane.slice());
  });
  const steps = new Float32Array(lines.length ** 2);
  before.forEach((plane, channel) => {
    for (let i = 0; i < steps.length; i++) steps[i] += Math.abs(plane[i] - after[channel][i]);
  });
  const changes = boxMeans(steps, lines.length, WINDOW);
  const squares = sum(before.map((plane) => dot(plane, plane) / plane.length)) / 3;
  const contrast = Math.sqrt(Math.max(squares - (sum(before.map(mean)) / 3) ** 2, 0));
  const least = LEAST_RATIO * median(changes) + LEAST_SHARE * 3 * contrast;
  const fine = range(changes.length).filter((i) => changes[i] > least);
  if (!fine.length) return null;
  const [[top, bottom], [left, right]] = [lines.length, 1].map((stride) => {
    const at = fine.map((i) => lines[Math.floor(i / stride) % lines.length]);
    const ends = [Math.min(...at) - MARGIN_MODULES, Math.max(...at) + MARGIN_MODULES];
    return ends.map((end) => clamp(end, lines[0], warp.size));
  });
  const corners = [point(left, top), point(right, top), point(right, bottom), point(left, bottom)];
  return corners.map((corner) => warp.at(corner));
}
