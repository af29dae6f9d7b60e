/** The color of each combination of layer bits. Layer 1 is the highest bit of a color's index. */

import { TABLES } from "../tables.ts";

export const LAYER_COUNTS = TABLES.codebooks.map((_, index) => index + 1);

/** 1 if `layer`, from 0, is dark in `color`. */
export function layerBit(color: number, layer: number, layers: number): number {
  return (color >> (layers - 1 - layer)) & 1;
}

/** RGB in 0..255 for each color. */
export function codebook(layers: number): readonly (readonly number[])[] {
  return TABLES.codebooks[layers - 1];
}

/** Each module's index into the codebook, from layers that are positive where dark. */
export function colorIndices(layers: readonly ArrayLike<number>[]): Uint8Array {
  const indices = new Uint8Array(layers[0].length);
  for (const layer of layers) {
    for (let i = 0; i < indices.length; i++) indices[i] = (indices[i] << 1) | +(layer[i] > 0);
  }
  return indices;
}
