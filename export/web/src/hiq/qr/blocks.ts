/** How a symbol's codewords divide into Reed-Solomon blocks. */

import { TABLES } from "../tables.ts";
import { placementOrder } from "./layout.ts";

export type Level = keyof typeof TABLES.blockCounts;

/**
 * The blocks of one version and level, each `width` bytes. A short block starts with a zero byte
 * that is never printed, which leaves its Reed-Solomon codeword as it is.
 */
export class BlockPlan {
  readonly count: number;
  readonly checkBytes: number;
  readonly width: number;
  private readonly shortBlocks: number;

  constructor(version: number, level: Level) {
    const totalBytes = Math.floor(placementOrder(version).length / 8);
    this.count = TABLES.blockCounts[level][version - 1];
    this.checkBytes = TABLES.checkBytes[level][version - 1];
    this.width = Math.ceil(totalBytes / this.count);
    this.shortBlocks = this.count * this.width - totalBytes;
  }

  /** The place of a block's first printed byte: 1 in a short block, and otherwise 0. */
  firstPrinted(block: number): number {
    return block < this.shortBlocks ? 1 : 0;
  }

  toData(blocks: readonly Uint8Array[]): Uint8Array {
    const data = new Uint8Array(this.count * (this.width - this.checkBytes) - this.shortBlocks);
    for (let block = 0, at = 0; block < this.count; block++) {
      const bytes = blocks[block].subarray(this.firstPrinted(block), -this.checkBytes);
      data.set(bytes, at);
      at += bytes.length;
    }
    return data;
  }
}
