/** The BCH-protected format and version words, lowest bit first. */

import { argmax, dot } from "../numeric/lists.ts";
import { TABLES } from "../tables.ts";
import type { Level } from "./blocks.ts";
import { formatPositions } from "./layout.ts";

/** There is one object for each format, so formats compare by identity. */
export interface Format {
  readonly level: Level;
  readonly mask: number;
  readonly bits: readonly number[];
}

export const FORMATS = TABLES.formats as readonly Format[];
export const FORMAT_SIGNS = FORMATS.map(({ bits }) => bits.map((bit) => 2 * bit - 1));
/** From `FIRST_VERSION_WITH_VERSION_BITS` on. */
export const VERSION_BITS = TABLES.versionBits;

/**
 * The likeliest format of one layer, and the share of 0..1 of its bits that bear it out.
 *
 * `llr` is positive for dark. Either copy alone will do, at a discount, so that one may be hidden.
 */
export function readFormat(llr: Float32Array, version: number): { format: Format; score: number } {
  const copies = formatPositions(version).map((copy) => copy.map((at) => Math.tanh(llr[at])));
  const scores = FORMAT_SIGNS.map((signs) => {
    const [first, second] = copies.map((copy) => dot(copy, signs) / signs.length);
    return Math.max((first + second) / 2, 0.8 * Math.max(first, second));
  });
  const best = argmax(scores);
  return { format: FORMATS[best], score: scores[best] };
}
