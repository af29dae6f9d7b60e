/** A standard symbol's error correction: the Reed-Solomon blocks of all its layers. */

import { sum } from "../../numeric/lists.ts";
import { transposed } from "../../numeric/planes.ts";
import { readFormat } from "../../qr/info_bits.ts";
import { sizeOf } from "../../qr/layout.ts";
import { withColoredPatterns } from "../../symbol/patterns.ts";
import { correct, Layer } from "./layer.ts";

const HOPELESS_LOAD = 1.3; // each bad byte takes at least one check byte
/** The soft bit of a module that is known to be dark. */
export const KNOWN = 30;

/** Takes a plane of soft bits for each layer, and keeps each block that has decoded. */
export class Blocks {
  readonly layers: readonly Layer[];
  readonly rate = null;
  readonly likelyDense = false;
  readonly surelyDense = false;

  constructor(
    readonly version: number,
    private readonly classified: readonly Float32Array[],
  ) {
    this.layers = classified.map((llr) => new Layer(version, llr));
  }

  get complete(): boolean {
    return this.layers.every((layer) => layer.complete);
  }

  get read(): number {
    return sum(this.layers.map((layer) => layer.known.filter(Boolean).length));
  }

  get total(): number {
    return sum(this.layers.map((layer) => layer.plan.count));
  }

  /** Then any other soft bits may give the last blocks, and those read cannot be lost. */
  get nearlyRead(): boolean {
    return 2 * this.read >= this.total && this.layers.every((layer) => layer.settled);
  }

  /** How well each layer's format bits are borne out: about 0.4 by chance, and 1 at best. */
  get formatScores(): number[] {
    return this.layers.map((layer) => (layer.settled ? 1 : layer.formatScore));
  }

  /** Of those that have a block. */
  get distinctLayers(): number {
    const settled = this.layers.filter((layer) => layer.settled);
    return settled.filter((a, i) => !settled.slice(0, i).some((b) => a.repeats(b))).length;
  }

  /** The patterns show only where black ink lies. */
  pilots(): undefined {
    return undefined;
  }

  /** Whether the format bits read about as well from the transposed grid. */
  mayBeMirrored(): boolean {
    const { version } = this;
    const mirrored = (llr: Float32Array) => readFormat(transposed(llr, sizeOf(version)), version);
    const scores = this.classified.map((llr) => mirrored(llr).score);
    return !this.read && sum(scores) > 0.9 * sum(this.formatScores);
  }

  observe(llr: readonly Float32Array[]): void {
    this.layers.forEach((layer, index) => layer.observe(llr[index]));
  }

  /** A block that has decoded is right, whatever is seen later. */
  restart(llr: readonly Float32Array[]): void {
    this.observe(llr);
  }

  correct(erasures: boolean): void {
    correct(this.layers, erasures, HOPELESS_LOAD);
  }

  /** The bad bytes expected for each check byte, in the worst layer's easiest block. */
  load(): number {
    const left = this.layers.filter((layer) => !layer.complete);
    const easiest = (layer: Layer) => Math.min(...layer.unknownBlocks.map((i) => layer.load(i)));
    return Math.max(0, ...left.map(easiest));
  }

  /** Each layer as printed, with pattern coloring if the soft bits show it. */
  bits(): Uint8Array[] {
    const plain = this.layers.map((layer) => layer.bits());
    const colored = withColoredPatterns(plain, this.version);
    let darkness = 0;
    this.classified.forEach((llr, layer) => {
      for (let i = 0; i < llr.length; i++) {
        if (colored[layer][i] !== plain[layer][i]) darkness += Math.tanh(llr[i]);
      }
    });
    return darkness < 0 ? colored : plain;
  }

  /** Soft bits of the modules that are known, and 0 for the others. */
  prior(): Float32Array[] {
    return this.bits().map((bits, layer) => {
      const prior = new Float32Array(this.layers[layer].knownModules());
      for (let i = 0; i < prior.length; i++) prior[i] *= KNOWN * (2 * bits[i] - 1);
      return prior;
    });
  }

  data(): Uint8Array[] {
    return this.layers.map(({ plan, blocks }) => plan.toData(blocks));
  }
}
