/** From module centers in an image to a module grid. */

import { equal, range, sum } from "../../numeric/lists.ts";
import { added, dot, planeOf } from "../../numeric/planes.ts";
import { plus, type Point, squareGrid, times } from "../../numeric/points.ts";
import { scratch } from "../../numeric/scratch.ts";
import { ModuleGrid } from "../../symbol/grid.ts";
import type { Pyramid } from "./pyramid.ts";

/** Modules from the center: averages noise away, yet keeps clear of the neighbors. */
const TAP_OFFSET = 0.15;

const SHIFTS = squareGrid(range(17).map((i) => (i - 8) / 10));
const SHARPNESS = 1 / 8; // a quarter of the likelihood's, since the pilots' errors are not Gaussian

const [tapped, shifted] = [scratch(Float32Array), scratch(Float32Array)];

/** Scattered modules of known colors. */
export interface Pilots {
  readonly modules: readonly number[];
  readonly colors: readonly (readonly number[])[];
}

/**
 * The mean of four taps around each of the packed `centers`.
 *
 * A printer's inks land up to half a small module apart, and the patterns show only where black
 * is. With `pilots`, each channel is sampled where its own ink lies.
 */
export function sampleGrid(pyramid: Pyramid, centers: Float32Array, pilots?: Pilots): ModuleGrid {
  const count = centers.length / 2;
  const size = Math.sqrt(count);
  /** One module's step in a coordinate, which is at `position` along the direction of `stride`. */
  const step = (at: number, position: number, stride: number) => {
    const before = position > 0 ? 1 : 0;
    const after = position < size - 1 ? 1 : 0;
    return (centers[at + after * stride] - centers[at - before * stride]) / (before + after);
  };

  const taps = tapped(8 * count);
  for (let row = 0, module = 0; row < size; row++) {
    for (let column = 0; column < size; column++, module++) {
      for (let axis = 0; axis < 2; axis++) {
        const at = 2 * module + axis;
        const across = TAP_OFFSET * step(at, column, 2);
        const down = TAP_OFFSET * step(at, row, 2 * size);
        taps[8 * module + axis] = centers[at] + across + down;
        taps[8 * module + axis + 2] = centers[at] - across - down;
        taps[8 * module + axis + 4] = centers[at] + across - down;
        taps[8 * module + axis + 6] = centers[at] - across + down;
      }
    }
  }
  const middle = size >> 1;
  const at = 2 * (middle * size + middle);
  const sides = [2, 2 * size].map((to) =>
    Math.hypot(step(at, middle, to), step(at + 1, middle, to)),
  );
  const level = pyramid.levelFor(Math.min(...sides));
  if (!pilots) return new ModuleGrid(pyramid.sample(taps, level).map(meansOfFour));

  const offset = (module: number, axis: number, { x, y }: Point) =>
    x * step(2 * module + axis, module % size, 2) +
    y * step(2 * module + axis, (module / size) | 0, 2 * size);
  const { modules } = pilots;
  const tried = shifted(2 * SHIFTS.length * modules.length);
  for (let i = 0; i < tried.length; i++) {
    const module = modules[(i >> 1) % modules.length];
    const shift = SHIFTS[((i >> 1) / modules.length) | 0];
    tried[i] = centers[2 * module + (i & 1)] + offset(module, i & 1, shift);
  }
  const shifts = pyramid.sample(tried, level).map((seen, i) => inkShift(seen, pilots, i));
  const planes = shifts.map((shift, channel) => {
    const moved = shifted(taps.length);
    for (let i = 0; i < centers.length; i++) {
      const by = offset(i >> 1, i & 1, shift);
      for (let tap = 0, at = 8 * (i >> 1) + (i & 1); tap < 4; tap++, at += 2)
        moved[at] = taps[at] + by;
    }
    return meansOfFour(pyramid.sample(moved, level)[channel]);
  });
  return new ModuleGrid(planes);
}

/** From a channel's samples of the pilots at each shift: where it best follows its own ink. */
function inkShift(seen: Float32Array, { colors }: Pilots, channel: number): Point {
  const inks = range(3).map((each) => planeOf(colors.length, (i) => colors[i][each]));
  const basis: Float32Array[] = [];
  const leaveRest = (values: Float32Array) =>
    basis.reduce(
      (left, each) => added(left, each, -dot(left, each) / (dot(each, each) + 1), left),
      values,
    );
  const others = inks.filter((ink) => !equal(ink, inks[channel]));
  for (const each of [planeOf(colors.length, () => 1), ...others]) basis.push(leaveRest(each));
  const own = leaveRest(inks[channel]);
  const scores = SHIFTS.map((_, i) => {
    const values = leaveRest(seen.subarray(i * own.length, (i + 1) * own.length));
    const explained = dot(values, own) ** 2 / (dot(values, values) * dot(own, own) + 1);
    return -SHARPNESS * own.length * Math.log(1.01 - explained);
  });
  const best = Math.max(...scores);
  const weights = scores.map((score) => Math.exp(score - best));
  return times(SHIFTS.map((shift, i) => times(shift, weights[i])).reduce(plus), 1 / sum(weights));
}

function meansOfFour(taps: Float32Array): Float32Array {
  const plane = new Float32Array(taps.length / 4);
  for (let i = 0; i < plane.length; i++) {
    plane[i] = (taps[4 * i] + taps[4 * i + 1] + taps[4 * i + 2] + taps[4 * i + 3]) / (4 * 255);
  }
  return plane;
}
