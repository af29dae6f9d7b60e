/** Pattern coloring: the optional colors of the finder and alignment patterns. */

import { cached } from "../cached.ts";
import { alignmentCenters, finderCenters, sizeOf, visitRings } from "../qr/layout.ts";
import { TABLES } from "../tables.ts";
import { layerBit } from "./codebook.ts";

/** The codebook index of each alignment pattern of a symbol with colored patterns. */
export function alignmentColors(version: number, layers: number): number[] {
  // Every version starts as the largest does, and ends on the same color.
  const largest = TABLES.alignmentColors[layers - 1];
  const count = alignmentCenters(version).length;
  return count ? [...largest.slice(0, count - 1), ...largest.slice(-1)] : [];
}

/** The codebook index of each module that pattern coloring changes, and elsewhere 0. */
export const patternColors = cached((version: number, layers: number): Uint8Array => {
  const indices = new Uint8Array(sizeOf(version) ** 2);
  if (layers === 1) return indices;
  finderCenters(version).forEach((center, finder) => {
    const { ring, core } = TABLES.finderColors[layers - 1][finder];
    visitRings(version, center, 3, (module, at) => (indices[module] = [core, core, 0, ring][at]));
  });
  alignmentColors(version, layers).forEach((color, pattern) => {
    const center = alignmentCenters(version)[pattern];
    visitRings(version, center, 2, (module, at) => (indices[module] = at === 1 ? 0 : color));
  });
  return indices;
});

/** A copy of the layers' `bits` with pattern coloring. */
export function withColoredPatterns(bits: readonly Uint8Array[], version: number): Uint8Array[] {
  const indices = patternColors(version, bits.length);
  return bits.map((plain, layer) => {
    const colored = plain.slice();
    for (let i = 0; i < indices.length; i++) {
      if (indices[i]) colored[i] = layerBit(indices[i], layer, bits.length);
    }
    return colored;
  });
}
