/**
 * Whether a plain symbol has more layers than were read.
 *
 * A plain symbol does not say how many layers it has, and a gray copy of three layers can read as
 * one of them, as four can read as three. But a layer left over shows as shades, and it is a QR
 * symbol too, with separators, timing patterns and one of 32 format words.
 *
 * The test bets on the shade of each of those modules, at odds that are fair for a data module of
 * the same color. If there is no further layer, and the shades are independent, a stake of 1 is
 * expected to stay 1, so it grows to 1 / FALSE_ALARM with a chance below FALSE_ALARM.
 * A layer too faint to bet on still counts if one of its blocks decodes.
 */

import { cached } from "../../cached.ts";
import { clamp, mean, median, range } from "../../numeric/lists.ts";
import * as planes from "../../numeric/planes.ts";
import { added, cropped, multiplied, planeOf } from "../../numeric/planes.ts";
import { FORMAT_SIGNS } from "../../qr/info_bits.ts";
import * as layout from "../../qr/layout.ts";
import { colorIndices } from "../../symbol/codebook.ts";
import type { ModuleGrid } from "../../symbol/grid.ts";
import { patternColors } from "../../symbol/patterns.ts";
import type { Hypothesis } from "./hypothesis.ts";
import { correct, Layer } from "./layer.ts";
import * as shades from "./shades.ts";

type Plane = Float32Array;

const FALSE_ALARM = 1e-4;
const SIDE = 45; // modules from the top left corner; more would only take time
// Of the contrast. Blur and rescaling leave faint shades that are not independent, so in gray the
// bets grow from nothing at a faint shade to their full size at a plain one.
const FAINT_SHADE = 0.01;
const PLAIN_SHADE = 0.06;
const WEAKEST_LAYER = 0.05;
const LARGEST_BET = 0.8;
const LIKELY_FORMAT = 0.6;
const LEAST_REDNESS = 0.15; // of the paper's white

/** Timing patterns are dark in every layer: red with two layers, and black or gray with more. */
export function hasRedTiming({ samples, white, size }: ModuleGrid): boolean {
  const timing = timingModules(size, 2);
  const [red, green, blue] = samples.map((plane, channel) => {
    return median(timing.map((module) => plane[module])) / white[channel];
  });
  return red > Math.max(green, blue) + LEAST_REDNESS;
}

/** For a `hypothesis` that is complete. */
export function hasHiddenLayers(hypothesis: Hypothesis): boolean {
  const { layers, grid } = hypothesis;
  if (layers === 2 || layers === 4) return layers === 2 && !hasTwoLayerColors(hypothesis);
  const whole = hypothesis.blocks.bits();
  if (layers === 1) {
    const darker = darkerThanItsColor(hypothesis.seen, whole[0]);
    if (!darker) return false;
    if (hasABlock(darker, whole[0], hypothesis.blocks.layers[0])) return true;
  }
  const bits = whole.map(inWindow);
  const samples = hypothesis.seen.samples.slice(0, layers).map(inWindow);
  const [printed, seen] = [bits, hypothesis.llr.map(inWindow)].map(colorIndices);
  const undamaged = planeOf(seen.length, (i) => +(printed[i] === seen[i]));
  return winnings(samples, bits, undamaged, grid.version) > 1 / FALSE_ALARM;
}

/** As soft bits of a further layer. Null if both colors are flat. */
function darkerThanItsColor({ samples: [gray], version }: ModuleGrid, dark: Uint8Array) {
  const data = layout.dataModules(version);
  const means = [0, 1].map((color) =>
    planes.mean(gray.filter((_, i) => data[i] && dark[i] === color)),
  );
  const darker = gray.map((value, i) => means[dark[i]] - value);
  const spread = planes.mean(darker.filter((_, i) => data[i]).map(Math.abs));
  const flat = !(spread > FAINT_SHADE * Math.abs(means[0] - means[1]));
  return flat ? null : darker.map((value) => (4 * value) / spread);
}

function hasABlock(darker: Plane, dark: Uint8Array, read: Layer): boolean {
  const likely = [darker, darker.map((value, i) => (dark[i] ? -value : value))]
    .map((llr) => new Layer(read.version, llr))
    .filter((each) => each.formatScore > LIKELY_FORMAT);
  correct(likely, false, Infinity);
  return likely.some((each) => each.settled && !each.repeats(read));
}

function winnings(samples: Plane[], bits: Plane[], undamaged: Plane, version: number): number {
  const known = knownModules(version);
  const data = multiplied(inWindow(layout.dataModules(version)), undamaged);
  const gray = bits.length === 1;
  const groups = gray ? shades.colorPlanes(bits) : [new Float32Array(data.length).fill(1)];
  const dataOf = (plane: Plane, group: Plane) => plane.filter((_, i) => data[i] && group[i]);
  if (!groups.every((group) => dataOf(data, group).length)) return 0;
  const even = gray
    ? [shades.withoutBleed(samples[0], bits[0], undamaged)]
    : shades.evenlyLit(samples, bits, undamaged);
  let shade = shades.unexplained(even, bits, data);
  const whites = known.whites.map((module) => shade[module]);
  const noise = mean(whites.slice(1).map((each, i) => Math.abs(each - whites[i]))) / 2;
  const won = (plane: Plane, share: number) => {
    const bets = groups
      .map((group) => multiplied(group, plane.map(fairBet(dataOf(plane, group)))))
      .reduce(
        (total, each) => added(total, each, Math.min(share, 1)),
        new Float32Array(data.length),
      );
    // In gray, a further layer darkens white, but may lighten a dark color, or darken it.
    const stakes = (gray ? [1, -1, 0] : [1]).flatMap((way) => {
      const placed = known.modules.map((module) => bets[module] * (bits[0][module] ? way : 1));
      return known.signs.map((signs) => grown(placed.map((bet, i) => bet * signs[i])));
    });
    // Half the stake stays off the separators, where a scanner may have clipped every shade.
    return (mean(stakes) * (1 + grown(known.separators.map((module) => -bets[module])))) / 2;
  };
  if (!gray) {
    // In the data of a repeated payload, a fourth layer can follow from the others.
    const depth = mean(known.modules.map((module) => Math.abs(shade[module]))) - noise;
    return depth > WEAKEST_LAYER ? won(shade, 1) : 0;
  }
  shade = shades.withoutTints(shade, bits[0], data);
  const depth = Math.max(...groups.map((group) => median(dataOf(shade, group).map(Math.abs))));
  const share = (depth - noise - FAINT_SHADE) / (PLAIN_SHADE - FAINT_SHADE);
  if (share <= 1) return share > 0 ? won(shade, share) : 0;
  // Deep shades mislead the fit of the bleed, so half the stake goes on the samples as they are.
  const unfitted = shades.withoutTints(shades.unexplained(samples, bits, data), bits[0], data);
  return (won(shade, 1) + won(unfitted, share - 1)) / 2;
}

/** What a bet of 1 on a further dark layer gains at a shade: on average, 0 over `data`. */
function fairBet(data: Plane): (shade: number) => number {
  const scale = Math.max(0.6 * planes.mean(data.map(Math.abs)), WEAKEST_LAYER);
  const gain = (shade: number) => clamp(shade / scale, -1, 1);
  const usual = planes.mean(data.map(gain));
  return (shade) => (LARGEST_BET * (gain(shade) - usual)) / (1 + Math.abs(usual));
}

function grown(gains: number[]): number {
  return gains.reduce((stake, gain) => stake * (1 + gain), 1);
}

/** Indices into the window, and for each format word the `signs` of `modules`, 1 for dark. */
const knownModules = cached((version: number) => {
  const [size, fixed] = [layout.sizeOf(version), layout.fixedPatterns(version)];
  const words = FORMAT_SIGNS.map((word) => {
    const plane = new Int8Array(size * size);
    for (const i of timingModules(size, 1)) plane[i] = patternColors(version, 3)[i] ? 0 : fixed[i];
    for (const copy of layout.formatPositions(version)) {
      copy.forEach((module, bit) => (plane[module] = word[bit]));
    }
    return inWindow(plane);
  });
  const rings = new Uint8Array(size * size);
  for (const center of layout.finderCenters(version)) {
    layout.visitRings(version, center, 4, (module, ring) => (rings[module] = ring));
  }
  const where = (plane: Plane, ...values: number[]) =>
    range(plane.length).filter((i) => values.includes(plane[i]));
  const modules = where(words[0], -1, 1);
  return {
    modules,
    signs: words.map((plane) => modules.map((module) => plane[module])),
    separators: where(inWindow(rings), 4),
    whites: where(inWindow(rings), 2, 4),
  };
});

function inWindow(plane: ArrayLike<number>): Plane {
  const size = Math.sqrt(plane.length);
  return cropped(plane, size, Math.min(size, SIDE));
}

/** Every `step`th module of both timing patterns. */
function timingModules(size: number, step: number): number[] {
  const modules: number[] = [];
  for (let i = 8; i < size - 8; i += step) modules.push(6 * size + i, i * size + 6);
  return modules;
}

/** Two of three layers, with the third lost or its ink run out, give other colors than these. */
function hasTwoLayerColors(hypothesis: Hypothesis): boolean {
  const { grid } = hypothesis;
  const labels = colorIndices(hypothesis.blocks.bits());
  const groups = [1, 2, 3].map((color) => grid.samples[0].filter((_, i) => labels[i] === color));
  if (!groups.every((group) => group.length) || !hasRedTiming(grid)) return false;
  const [blue, green, red] = groups.map((group) => median(group) / grid.white[0]);
  return red > Math.max(blue, green) + LEAST_REDNESS;
}
