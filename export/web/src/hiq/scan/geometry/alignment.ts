/** Alignment patterns, found outward from the finders so that each one guides the next. */

import { cached } from "../../cached.ts";
import { argmax, clamp, dot, mean, median, range, sum } from "../../numeric/lists.ts";
import * as planes from "../../numeric/planes.ts";
import * as points from "../../numeric/points.ts";
import { minus, plus, type Point, point } from "../../numeric/points.ts";
import { scratch } from "../../numeric/scratch.ts";
import { alignmentCenters, versionOfSize } from "../../qr/layout.ts";
import { codebook } from "../../symbol/codebook.ts";
import { alignmentColors } from "../../symbol/patterns.ts";
import { parabolaPeak } from "./finders.ts";
import { ALIGNMENT_WEIGHT } from "./homography.ts";
import { darkness, type Ink, type Pyramid } from "./pyramid.ts";
import { type Landmark, landmark, Warp } from "./warp.ts";

const TAPS = 3; // samples a module
const MARGIN = (5 * TAPS + 1) >> 1; // half a pattern, and one sample for the parabola
const DEVIATION = 0.08;
const LEAST_SCORE = 0.5;
const MOST_SURPRISE = 5;
const SURE_ENOUGH = 1.6; // modules of uncertainty within which a pattern is looked for
const SIDES = [point(1, 0), point(-1, 0), point(0, 1), point(0, -1)];
const [scored, summed, squared] = range(3).map(() => scratch(Float64Array));

/** `warp`, fitted again with every alignment pattern that can be found and trusted. */
export function withAlignmentPatterns(pyramid: Pyramid, level: number, ink: Ink, warp: Warp): Warp {
  const { size, landmarks: finders } = warp;
  let waiting = alignmentCenters(versionOfSize(size)).map(([row, column]) => point(column, row));
  while (waiting.length) {
    const uncertainties = waiting.map((place) => warp.uncertainty(place));
    const limit = Math.max(SURE_ENOUGH, 1.3 * Math.min(...uncertainties));
    const ready = range(waiting.length).filter((i) => !(uncertainties[i] > limit));
    const widest = Math.max(...ready.map((i) => uncertainties[i]));
    const { steps, offsets } = patchOf(Math.floor(TAPS * clamp(2 * widest, 1.5, 6)));
    const found = ready.flatMap((i) => {
      const [center, axes] = frameAt(warp, waiting[i]);
      const patch = darkness(pyramid.sample(points.around(center, axes, offsets), level), ink);
      const shift = search(patch, steps, uncertainties[i]);
      const pixel = shift && plus(center, points.toPixels(shift, axes));
      return pixel ? [landmark(waiting[i], pixel, DEVIATION, ALIGNMENT_WEIGHT)] : [];
    });
    waiting = waiting.filter((_, i) => !ready.includes(i));
    if (found.length) {
      warp = withoutStrays(new Warp(size, [...warp.landmarks, ...found]), finders.length);
    }
  }
  const patterns = warp.landmarks.slice(finders.length);
  const kept = ofRightColor(pyramid, level, warp, patterns);
  return kept.length === patterns.length ? warp : new Warp(size, [...finders, ...kept]);
}

/** The places to sample, in modules, for a pattern that may lie `reach` samples off. */
const patchOf = cached((reach: number) => {
  const steps = range(2 * (reach + MARGIN) + 1).map((i) => (i - reach - MARGIN) / TAPS);
  return { steps, offsets: points.packed(points.squareGrid(steps)) };
}, 16);

function frameAt(warp: Warp, place: Point): [Point, points.Axes] {
  const center = warp.at(place);
  const step = (x: number, y: number) => minus(warp.at(plus(place, point(x, y))), center);
  return [center, [step(1, 0), step(0, 1)]];
}

/** Where in a square patch, sampled at `steps` modules from its middle, a pattern lies. */
function search(patch: Float32Array, steps: number[], uncertainty: number): Point | null {
  const side = steps.length;
  const scores = match(patch, side);
  const prior = 0.02 / (uncertainty + 0.3) ** 2;
  let best = 0;
  let bestValue = -Infinity;
  for (let row = MARGIN; row < side - MARGIN; row++) {
    for (let column = MARGIN; column < side - MARGIN; column++) {
      const value = scores[row * side + column] - prior * (steps[row] ** 2 + steps[column] ** 2);
      if (value > bestValue) [best, bestValue] = [row * side + column, value];
    }
  }
  if (!(scores[best] > LEAST_SCORE)) return null;
  const [x, y] = [1, side].map((next) => {
    return parabolaPeak(scores[best - next], scores[best], scores[best + next]) / TAPS;
  });
  return point(steps[best % side] + x, steps[Math.floor(best / side)] + y);
}

/** The correlation with an alignment pattern around each sample that has room for one. */
function match(patch: Float32Array, side: number): Float64Array {
  // The sums of all that lies above and to the left give any square's sum in four terms.
  const stride = side + 1;
  const [sums, squares] = [summed, squared].map((each) => each(stride * stride).fill(0));
  for (let row = 0; row < side; row++) {
    for (let column = 0, along = 0, alongSquares = 0; column < side; column++) {
      const value = patch[row * side + column];
      const above = row * stride + column + 1;
      sums[above + stride] = sums[above] + (along += value);
      squares[above + stride] = squares[above] + (alongSquares += value * value);
    }
  }
  const scores = scored(patch.length);
  for (let row = MARGIN - 1; row <= side - MARGIN; row++) {
    for (let column = MARGIN - 1; column <= side - MARGIN; column++) {
      const at = row * stride + column;
      const whole = squareMean(sums, stride, at, 5 * TAPS);
      const inside = 9 * squareMean(sums, stride, at, 3 * TAPS);
      const light = (inside - squareMean(sums, stride, at, TAPS)) / 8;
      const variance = Math.max(squareMean(squares, stride, at, 5 * TAPS) - whole * whole, 1e-5);
      scores[row * side + column] = (whole - light) * Math.sqrt(8 / 17 / variance);
    }
  }
  return scores;
}

function squareMean(sums: Float64Array, stride: number, center: number, side: number): number {
  const top = center - (side >> 1) * (stride + 1);
  const bottom = top + side * stride;
  return (sums[bottom + side] - sums[bottom] - sums[top + side] + sums[top]) / (side * side);
}

/** Drops the patterns that the others contradict, the worst first. */
function withoutStrays(warp: Warp, trusted: number): Warp {
  while (warp.landmarks.length > trusted) {
    const surprise = warp.surprise();
    const worst = trusted + argmax(surprise.slice(trusted));
    if (surprise[worst] < MOST_SURPRISE) break;
    warp = new Warp(warp.size, warp.landmarks.toSpliced(worst, 1));
  }
  return warp;
}

/** Leaves out patterns of the wrong color, where most follow one scheme of pattern coloring. */
function ofRightColor(pyramid: Pyramid, level: number, warp: Warp, patterns: Landmark[]) {
  if (patterns.length < 5) return patterns;
  const tints = patterns.map(({ place }) => {
    const [light, dark] = [1, 2].map((ring) => {
      const pixels = SIDES.map((side) => warp.at(plus(place, points.times(side, ring))));
      return pyramid.sample(points.packed(pixels), level).map(planes.mean);
    });
    return centered(dark.map((value, channel) => 1 - value / (light[channel] + 1)));
  });
  if (median(tints.map((tint) => Math.max(...tint.map(Math.abs)))) < 0.1) return patterns;

  const version = versionOfSize(warp.size);
  const centers = alignmentCenters(version);
  const verdicts = [3, 2].flatMap((layers) => {
    const colors = alignmentColors(version, layers).map((index) => codebook(layers)[index]);
    return [false, true].map((mirrored) =>
      patterns.map(({ place: { x, y } }, i) => {
        const [row, column] = mirrored ? [x, y] : [y, x];
        const color = colors[centers.findIndex((at) => at[0] === row && at[1] === column)];
        return +(dot(tints[i], centered(color.map((value) => 1 - value / 255))) >= 0);
      }),
    );
  });
  const best = verdicts[argmax(verdicts.map(sum))];
  return mean(best) < 0.8 ? patterns : patterns.filter((_, i) => best[i]);
}

function centered(values: number[]): number[] {
  return values.map((value) => value - mean(values));
}
