/** Which finders could lie at the two ends of a symbol's side. */

import { range, sortedBy } from "../../numeric/lists.ts";
import * as points from "../../numeric/points.ts";
import { length, moduleSize, type Point, point, times, toPixels } from "../../numeric/points.ts";
import { darknessAt, type Finder, polarity } from "./finders.ts";
import { nearest } from "./neighbors.ts";
import { correlation, type Pyramid } from "./pyramid.ts";

// 14 to 262 modules between finder centers, with room for curl.
const SHORTEST_LEG = 11;
const LONGEST_LEG = 310;
const MOST_MISMATCH = 1; // of the logarithms of two finders' sizes
const LEAST_NEIGHBORS = 48;
const PAIRS = 160_000; // with few finders, each is compared with more neighbors, or with all
const FEW_FINDERS = 8; // up to this many, trying every triple is quicker than ranking them
// Even the shortest timing pattern has these modules, on one side of a leg or the other.
const TIMING_MODULES = points.packed(
  [3, -3].flatMap((side) => range(7).map((i) => point(4 + i, side))),
);
const TIMING_DARK = Float32Array.from(range(7), (i) => i % 2);

export interface Leg {
  to: Finder;
  /** The way there, in the first finder's modules. */
  step: Point;
  /** In pixels: as long as the leg, and a quarter turn clockwise from it on the paper. */
  across: Point;
  /** As both ends measure them. */
  modules: number;
  /** How unlikely the leg is. */
  cost: number;
  /** The correlation with a timing pattern on its clockwise side (0), or on the other (1). */
  timing: (side: number) => number;
}

/** From each finder to its likeliest partners. */
export function findLegs(pyramid: Pyramid, finders: readonly Finder[], partners: number): Leg[][] {
  const count = Math.max(LEAST_NEIGHBORS, Math.floor(PAIRS / finders.length));
  const centers = finders.map(({ center }) => center);
  const timedIn = finders.length > FEW_FINDERS ? pyramid : null;
  return nearest(centers, count).map((ends, start) => {
    const legs = ends.flatMap((end) => legBetween(finders[start], finders[end], timedIn) ?? []);
    return sortedBy(legs, ({ cost }) => cost).slice(0, partners);
  });
}

function legBetween(from: Finder, to: Finder, pyramid: Pyramid | null): Leg | null {
  const pixels = points.minus(to.center, from.center);
  const step = points.toModules(pixels, from.axes);
  const back = points.toModules(times(pixels, -1), to.axes);
  const modules = Math.sqrt(length(step) * length(back));
  const mismatch = Math.abs(Math.log(moduleSize(to.axes) / moduleSize(from.axes)));
  const possible = modules > SHORTEST_LEG && modules < LONGEST_LEG && mismatch < MOST_MISMATCH;
  if (!possible || polarity(from) !== polarity(to)) return null;
  const shape = offAxis(step) + offAxis(back) + mismatch;
  const cost = shape + 2 * (1 - to.score) + 0.1 * Math.log(modules / 14);
  let seen: number[][] | undefined;
  const timing = (side: number) => {
    if (!pyramid) return 0;
    seen ??= [timingFrom(pyramid, from, step), timingFrom(pyramid, to, back)];
    return (seen[0][side] + seen[1][1 - side]) / 2;
  };
  return { to, step, across: quarterTurn(from, step), modules, cost, timing };
}

function quarterTurn({ axes }: Finder, { x, y }: Point): Point {
  return times(toPixels(point(-y, x), axes), Math.sign(points.cross(...axes)));
}

function timingFrom(pyramid: Pyramid, finder: Finder, step: Point): number[] {
  const way = times(step, 1 / length(step));
  const axes = [toPixels(way, finder.axes), quarterTurn(finder, way)] as const;
  const values = darknessAt(pyramid, { ...finder, axes }, TIMING_MODULES);
  return [values.subarray(0, 7), values.subarray(7)].map((side) => correlation(side, TIMING_DARK));
}

/** Limited, because round finders have no axes. */
function offAxis(step: Point): number {
  return Math.min(Math.min(Math.abs(step.x), Math.abs(step.y)) / length(step), 0.3);
}
