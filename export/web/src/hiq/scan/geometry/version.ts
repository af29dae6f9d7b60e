/** A symbol's version, from its finders' spacing, its timing patterns and its version bits. */

import { mean, range, sortedBy } from "../../numeric/lists.ts";
import { planeOf } from "../../numeric/planes.ts";
import * as points from "../../numeric/points.ts";
import { length, minus, moduleSize, plus, point, times } from "../../numeric/points.ts";
import { scratch } from "../../numeric/scratch.ts";
import { VERSION_BITS } from "../../qr/info_bits.ts";
import * as layout from "../../qr/layout.ts";
import { correlation, darkness, type Pyramid } from "./pyramid.ts";
import type { Triple } from "./triples.ts";

const FIRST = layout.FIRST_VERSION_WITH_VERSION_BITS;
const VERSION_WORDS = VERSION_BITS.map((bits) => Float32Array.from(bits));
const WAVE_STEPS = 512; // in a module: a table is far quicker than the cosine
const WAVE = planeOf(2 * WAVE_STEPS, (i) => -Math.cos((Math.PI * (i + 0.5)) / WAVE_STEPS));
const waves = scratch(Float32Array);
/** From the top right finder's center. */
const VERSION_OFFSETS = layout
  .versionPositions(FIRST)
  .map(([row, column]) => point(column - (layout.sizeOf(FIRST) - 4), row - 3));

/** The two likeliest versions, each with its evidence: near 1 if plain, near 0 if none. */
export function rankVersions(pyramid: Pyramid, triple: Triple) {
  const sides = [0, 1].map((axis) => readSide(pyramid, triple, axis));
  const measured = mean(sides.map(({ span }) => span));
  const ranked = layout.ALL_VERSIONS.map((version) => {
    const span = layout.sizeOf(version) - 7; // between finder centers
    const misfit = 0.04 * ((span - measured) / (1 + 0.04 * measured)) ** 2;
    if (misfit > 1) return { version, evidence: -misfit }; // no pattern could make up for it
    const timing = mean(sides.map((side) => correlation(side.timing, waveAt(side.along, span))));
    let evidence = 0.9 * timing;
    if (version >= FIRST) {
      const word = mean(sides.map(({ bits }) => correlation(bits, VERSION_WORDS[version - FIRST])));
      evidence = 0.7 * Math.max(timing, word) + 0.3 * Math.min(timing, word);
    }
    return { version, evidence: evidence - misfit };
  });
  return sortedBy(ranked, ({ evidence }) => -evidence).slice(0, 2);
}

/** A timing pattern's darkness at each share of the way between two finders. */
function waveAt(along: number[], span: number): Float32Array {
  const wave = waves(along.length);
  for (let i = 0; i < wave.length; i++) {
    wave[i] = WAVE[(along[i] * span * WAVE_STEPS) & (2 * WAVE_STEPS - 1)];
  }
  return wave;
}

/** The darkness of one copy of the version bits, and along one timing pattern. */
function readSide(pyramid: Pyramid, triple: Triple, axis: number) {
  const corner = triple.finders[0];
  const end = triple.finders[1 + axis];
  const pixels = length(minus(end.center, corner.center));
  const span = pixels / Math.sqrt(length(corner.axes[axis]) * length(end.axes[axis]));

  // Perspective crowds the modules toward the end where they are smaller.
  const count = Math.floor(3 * span);
  const along = range(count).map((i) => i / (count - 1));
  const depthRatio = (moduleSize(corner.axes) / moduleSize(end.axes)) ** (2 / 3);
  const [start, stop] = [corner, end].map((each) =>
    plus(each.center, times(each.axes[1 - axis], 3)),
  );
  const line = along.map((t) => {
    return plus(start, times(minus(stop, start), (t * depthRatio) / (1 + t * (depthRatio - 1))));
  });
  const bits = VERSION_OFFSETS.map((offset) => {
    return plus(end.center, points.toPixels(offset, [end.axes[axis], end.axes[1 - axis]]));
  });
  const colors = pyramid.sample(
    points.packed([...bits, ...line]),
    pyramid.levelFor(triple.modulePx),
  );
  const values = darkness(colors, triple.ink);

  const first = along.findIndex((t) => t > 3.8 / span); // between the finders
  return {
    span,
    bits: values.subarray(0, bits.length),
    timing: values.subarray(bits.length + first, -first),
    along: along.slice(first, -first),
  };
}
