/** Places where runs of dark and light stand as 1:1:3:1:1 both across and down. */

import { clamp, range, sortedBy } from "../../numeric/lists.ts";
import { type Axes, composed, plus, type Point, point, times } from "../../numeric/points.ts";
import { binarize, binarizeColors, darkestChannel, grayOf, grownInk } from "./binarize.ts";
import { Ink, type Level, type Pyramid } from "./pyramid.ts";
import type { Regions } from "./regions.ts";

const LARGE_IMAGE_PIXELS = 1_000_000;
const PIXELS_PER_STEP = 120_000;
const SMALLEST_MODULE_PX = 1.6; // above level 0
const SPECK_MODULE_PX = 3; // in smaller modules, specks blur away
const MOST_SQUEEZE = 3.5; // of a finder's width against its height
// Support is up to 12 for pixels on the diagonals, and up to 2 for the rows that agree.
const LEAST_SUPPORT = 10.9;
const SURE_SUPPORT = 13.5;
const LIKELY_CANDIDATES = 8; // beyond the sure ones, in the quick look
const CANDIDATES_PER_VIEW = 25;
const PIXELS_PER_EXTRA_CANDIDATE = 80_000;

// Along a diagonal: the core, both rings and the separator, for each way a finder may be turned.
const DIAGONAL_SCALES = [0.42, 0.5, 0.6, 0.71, 0.84, 1.0, 1.2, 1.45, 1.75];
const DIAGONAL_STEPS = [-3, -2, -0.9, 0.9, 2, 3];
const DIAGONAL_DARK = [1, 0, 1, 1, 0, 1];
const SEPARATOR_STEP = 4;

export interface Candidate {
  center: Point;
  axes: Axes;
  ink: Ink;
  support: number;
  /** How far down its view's list it lies, beyond those that are always fitted. */
  excess: number;
}

/** One way to binarize a level, and the largest module that it suits. */
interface View {
  /** Null for all three channels. */
  plane: ((level: Level) => Uint8Array) | null;
  ink: Ink;
  windowPx: number;
  largestPx: number;
}

interface Binary {
  binary: Uint8Array;
  width: number;
  height: number;
}

// Narrow windows keep the thin light ring that ink spread leaves; wide ones ignore specks.
const NARROW: View = { plane: darkestChannel, ink: Ink.AnyChannel, windowPx: 10, largestPx: 4.5 };
const MIDDLE: View = { plane: null, ink: Ink.AnyChannel, windowPx: 14, largestPx: 6 };
const WIDE: View = { plane: grayOf, ink: Ink.Darker, windowPx: 44, largestPx: 12 };
const MENDED: View = { plane: grownInk, ink: Ink.AnyChannel, windowPx: 24, largestPx: 8 };

/** Two lists: the best candidates of a quick look, then all that are still free. */
export function* findCandidates(pyramid: Pyramid, regions: Regions): Generator<Candidate[]> {
  const depths = range(pyramid.levels.length);
  const middle = depths.map((depth): [number, View] => [depth, MIDDLE]);
  let quick = search(pyramid, regions, middle.slice(2));
  const views = middle.slice(1, 2);
  let first = quick.filter(isSure).length;
  // With three, the rest can wait until a large symbol is out of the way.
  if (first < 3) {
    quick = sortedBy([...search(pyramid, regions, views.splice(0)), ...quick], (c) => -c.support);
    first = quick.filter(isSure).length + LIKELY_CANDIDATES;
  }
  yield quick.slice(0, first);
  views.push([0, NARROW]);
  for (const depth of depths) if (depth % 2) views.push([depth, WIDE]);
  if (affordableLevels(pyramid).includes(0)) views.push([0, MIDDLE], [0, WIDE]);
  const rest = quick.slice(first).filter(({ center }) => regions.isFree(center));
  yield [...search(pyramid, regions, views), ...rest];
}

/** Those that show once ink has grown over thin gaps: streaks, or spaces between dots. */
export function findBrokenCandidates(pyramid: Pyramid, regions: Regions): Candidate[] {
  const views = affordableLevels(pyramid).map((depth): [number, View] => [depth, MENDED]);
  return search(pyramid, regions, views);
}

/** Dark on light only. */
export function findSmallCandidates(pyramid: Pyramid, regions: Regions): Candidate[] {
  return search(pyramid, regions, [[0, NARROW]]).filter(({ ink }) => ink !== Ink.Lighter);
}

/** In a large image, level 1 sees all but the smallest modules, at far less cost. */
export function affordableLevels({ levels }: Pyramid): number[] {
  return range(levels.length).slice(+(levels[0].pixels.length > LARGE_IMAGE_PIXELS));
}

const isSure = ({ support }: Candidate) => support >= SURE_SUPPORT;

function search(pyramid: Pyramid, regions: Regions, views: [number, View][]): Candidate[] {
  const found = views.flatMap(([depth, view]) => {
    const area = pyramid.levels[depth].pixels.length;
    const sparsest = depth && view === MIDDLE ? 3 : 2;
    const step = Math.min(1 + Math.floor(area / PIXELS_PER_STEP), sparsest); // between lines
    const hits = regions.search(depth, (box) => {
      const binary = view.plane
        ? binarize(view.plane(box), box.width, view.windowPx)
        : binarizeColors(box, view.windowPx);
      const image = { binary, width: box.width, height: box.height };
      return scan(image, view, step, depth ? SMALLEST_MODULE_PX : 0).map((hit) => ({
        ...hit,
        center: plus(times(plus(hit.center, box.origin), 2 ** depth), point(-0.5, -0.5)),
        axes: [times(hit.axes[0], 2 ** depth), times(hit.axes[1], 2 ** depth)] as const,
      }));
    });
    const free = hits.filter(({ center }) => regions.isFree(center));
    // Counted for each view, so that noise in one crowds out no other.
    let excess = -CANDIDATES_PER_VIEW - Math.floor(area / PIXELS_PER_EXTRA_CANDIDATE);
    const ranked = sortedBy(free, ({ support }) => -support);
    return ranked.map((hit) => ({ ...hit, excess: (excess += +!isSure(hit)) }));
  });
  return sortedBy(found, ({ support }) => -support);
}

/** Centers have pixel edges at whole numbers. */
function scan(image: Binary, view: View, step: number, smallestPx: number): Candidate[] {
  const { binary, width, height } = image;
  const hits = new Map<number, Candidate>();
  const across = new Int32Array(width + 3);
  const down = new Int32Array(6);
  for (let y = 0; y < height; y += step) {
    const edges = findEdges(binary, y * width, width, across);
    for (let first = 0; first + 5 < edges; first++) {
      const core = across[first + 3] - across[first + 2];
      const neighbor = Math.max(
        across[first + 2] - across[first + 1],
        across[first + 4] - across[first + 3],
      );
      if (5 * core <= 7 * neighbor || core >= 12 * neighbor) continue;
      const moduleX = measure(across, first);
      if (!moduleX || moduleX < smallestPx || moduleX > view.largestPx) continue;

      const x = across[first + 2] + core / 2;
      const dark = binary[y * width + across[first + 2]];
      // A speck in the core spoils the column through it, so the neatest hits get two more columns.
      const reach = moduleX > SPECK_MODULE_PX && isNeat(across, first, moduleX) ? 1 : 0;
      for (let shift = -reach; shift <= reach; shift++) {
        const wanted = x + shift * moduleX + (step - 1) / 2;
        const column = Math.floor(clamp(wanted, 0, width - 1) / step) * step;
        if (binary[y * width + column] !== dark) continue;
        if (!findEdgesAround(image, column, y, Math.ceil(16 * moduleX), down)) continue;
        const moduleY = measure(down, 0);
        if (Math.max(moduleX / moduleY, moduleY / moduleX) >= MOST_SQUEEZE) continue;

        // Several rows through one core give one hit, and count as its votes.
        const key = column * height + down[2];
        const hit: Candidate = hits.get(key) ?? {
          center: point(x, (down[2] + down[3]) / 2),
          axes: [point(moduleX, 0), point(0, moduleY)],
          ink: dark ? view.ink : Ink.Lighter,
          support: 0,
          excess: 0,
        };
        hit.support = Math.min(hit.support + step / hit.axes[1].y, 2);
        hits.set(key, hit);
      }
    }
  }
  for (const hit of hits.values()) checkDiagonals(image, hit);
  return [...hits.values()].filter(({ support }) => support >= LEAST_SUPPORT);
}

/** Writes where each run of a row starts, and returns the count. Beyond the image, all is light. */
function findEdges(binary: Uint8Array, start: number, width: number, edges: Int32Array): number {
  edges[0] = -width;
  let count = 1;
  let previous = 0;
  for (let x = 0; x < width; x++) {
    const value = binary[start + x];
    edges[count] = x;
    count += value ^ previous;
    previous = value;
  }
  if (previous) edges[count++] = width;
  edges[count++] = 2 * width;
  return count;
}

/** Writes the six edges nearest to `y` in a column. False if an inner run exceeds `longest`. */
function findEdgesAround(image: Binary, x: number, y: number, longest: number, edges: Int32Array) {
  const { binary, width, height } = image;
  for (let direction = -1; direction <= 1; direction += 2) {
    let value = binary[y * width + x];
    for (let run = 0, at = y; run < 3; run++, value ^= 1) {
      const limit = at + direction * longest;
      while (at !== limit && (at >= 0 && at < height ? binary[at * width + x] : 0) === value) {
        at += direction;
      }
      if (at === limit && run < 2) return false;
      if (direction < 0) edges[2 - run] = at + 1;
      else edges[3 + run] = at;
    }
  }
  return true;
}

/** Takes the five runs from edge `first` as a finder: its module, or 0 if they do not fit. */
function measure(edges: Int32Array, first: number): number {
  const outerA = edges[first + 1] - edges[first];
  const gapA = edges[first + 2] - edges[first + 1];
  const core = edges[first + 3] - edges[first + 2];
  const gapB = edges[first + 4] - edges[first + 3];
  const outerB = edges[first + 5] - edges[first + 4];
  // Ink spread moves length between neighboring runs, so compare sums of neighbors.
  const module = (gapA + 2 * core + gapB) / 8;
  const slack = 0.45 * module + 0.5;
  const ringA = Math.abs(outerA + gapA - 2 * module);
  const ringB = Math.abs(outerB + gapB - 2 * module);
  const fits =
    Math.abs(gapA - gapB) < 1.5 * slack &&
    core > 1.4 * Math.max(gapA, gapB) &&
    Math.min(outerA, outerB) > 0.25 * module &&
    Math.min(ringA, ringB) < 1.2 * slack &&
    (Math.max(ringA, ringB) < 2 * slack || Math.min(gapA, gapB) > 0.6 * module);
  return fits ? module : 0;
}

/** Whether the four runs around a core are each close to one module. */
function isNeat(edges: Int32Array, first: number, module: number): boolean {
  const near = (run: number) => Math.abs(edges[run + 1] - edges[run] - module) < 0.3 * module;
  return near(first) && near(first + 1) && near(first + 3) && near(first + 4);
}

/** Adds the pixels on its diagonals that are as a finder's to its support, and shears its axes. */
function checkDiagonals({ binary, width, height }: Binary, hit: Candidate): void {
  const { center, axes } = hit;
  const inverted = +(hit.ink === Ink.Lighter);
  const darkAt = (slope: number, reach: number) => {
    const x = clamp(center.x + reach * axes[0].x, 0, width - 1) | 0;
    const y = clamp(center.y + slope * reach * axes[1].y, 0, height - 1) | 0;
    return binary[y * width + x];
  };
  let stretch = 0; // the logarithm of how much farther one diagonal reaches than the other
  for (let slope = -1; slope <= 1; slope += 2) {
    let best = 0;
    let ties = 0;
    let logs = 0;
    for (const scale of DIAGONAL_SCALES) {
      // The hollow of a letter looks like a light finder, but has no dark separator around it.
      const end = scale * SEPARATOR_STEP;
      let matches = inverted ? darkAt(slope, end) + darkAt(slope, -end) - 2 : 0;
      for (let i = 0; i < DIAGONAL_STEPS.length; i++) {
        matches += 1 ^ darkAt(slope, scale * DIAGONAL_STEPS[i]) ^ DIAGONAL_DARK[i] ^ inverted;
      }
      if (matches < best) continue;
      if (matches > best) ties = logs = 0;
      best = matches;
      ties++;
      logs += Math.log(scale);
    }
    hit.support += best;
    stretch += (slope * logs) / ties;
  }
  // Rows and columns keep the lengths that were measured.
  const slant = Math.tanh(stretch / 2);
  const scale = Math.sqrt(1 + slant ** 2) / (1 - slant ** 2);
  hit.axes = composed([point(scale, scale * slant), point(scale * slant, scale)], axes);
}
