/** A dense symbol's error correction: one LDPC codeword across all its layers. */

import { clamp, range } from "../../numeric/lists.ts";
import { mean, planeOf } from "../../numeric/planes.ts";
import { sizeOf } from "../../qr/layout.ts";
import { functionModules } from "../../qr/matrix.ts";
import { codebook } from "../../symbol/codebook.ts";
import { BITS, FORMAT, type Header, readHeader } from "../../symbol/dense/header.ts";
import { codeOf, dataBits } from "../../symbol/dense/ldpc.ts";
import { checkedBody, OVERHEAD_BYTES } from "../../symbol/dense/message.ts";
import {
  codeLength,
  codePositions,
  headerModules,
  headerPositions,
} from "../../symbol/dense/placement.ts";
import { TABLES } from "../../tables.ts";
import type { Pilots } from "../geometry/sampling.ts";
import { Beliefs } from "./beliefs.ts";
import { KNOWN } from "./blocks.ts";

type Planes = readonly Float32Array[];

// Of the header, in standard deviations. Chance passes them once in 10^3 and in 10^9 grids.
const LIKELY_HEADER = 4.5;
const SURE_HEADER = 7;
const TRUST = 0.75; // feedback fits the channel to its own decisions, which makes it too sure
const SUREST = 10; // so that the checks can overrule a module that is confidently wrong
const SHARED_NOISE = 0.3; // between frames, which all see the same print
const MOST_PASSES = 10;
const LEAST_MENDING = 0.04; // of the broken checks, by one pass
const FEW_BROKEN = 8; // errors in parity bits alone do not harm the message
const NEARLY_MENDED = 0.08; // of the checks, still broken
const USABLE_PARITY = 0.85; // the code falls this far short of Shannon's limit

/** Takes a plane of soft bits for each layer, and is complete once the message's check holds. */
export class Codeword {
  readonly total = 100;
  readonly distinctLayers = 0;
  readonly header: Header;
  deviations: number;
  body: Uint8Array | null = null;
  private readonly headerAt: Int32Array;
  private others: readonly Planes[] = [];
  private brokenShare = 0.5;
  private state?: Beliefs;

  constructor(
    readonly version: number,
    private llr: Planes,
  ) {
    this.headerAt = headerPositions(version, llr.length);
    const found = readHeader(take(llr, this.headerAt), llr.length);
    const writable =
      dataBits(codeLength(version, llr.length), found.header.percent) >= 8 * OVERHEAD_BYTES;
    [this.header, this.deviations] = [found.header, writable ? found.deviations : 0];
  }

  get complete(): boolean {
    return this.body !== null;
  }

  get rate(): number {
    return this.header.percent / 100;
  }

  get likelyDense(): boolean {
    return this.deviations > LIKELY_HEADER;
  }

  get surelyDense(): boolean {
    return this.deviations > SURE_HEADER;
  }

  /** Hundredths of the information that decoding needs, as measured on the header's bits. */
  get read(): number {
    if (this.complete || !this.surelyDense) return this.total * +this.complete;
    const { signs } = this.header;
    const margins = this.evidence(this.headerAt).map((llr, i) => llr * signs[i % BITS]);
    // The best of a few scales, so that soft bits that are too sure or too modest count alike.
    const lost = (scale: number) => mean(margins.map((x) => Math.log2(1 + Math.exp(-scale * x))));
    const information = 1 - Math.min(...[0.25, 0.5, 1, 2].map(lost));
    const needed = 1 - USABLE_PARITY * (1 - this.rate);
    return Math.floor(clamp((this.total * information) / needed, 1, this.total - 1));
  }

  get nearlyRead(): boolean {
    return this.brokenShare < NEARLY_MENDED;
  }

  get formatScores(): number[] {
    return this.llr.map(() => Math.min(1, this.deviations / SURE_HEADER) ** 2);
  }

  /** Only a header in the transposed grid could say so. */
  mayBeMirrored(): boolean {
    return false;
  }

  pilots(): Pilots {
    const layers = this.llr.length;
    const modules = [...headerModules(this.version, layers)];
    const bit = (i: number) => +(this.header.signs[i % BITS] > 0);
    const index = (pilot: number) =>
      range(layers).reduce((i, l) => 2 * i + bit(pilot * layers + l), 0);
    return { modules, colors: modules.map((_, pilot) => codebook(layers)[index(pilot)]) };
  }

  /** Counts other frames' soft bits of the same symbol beside this one's. */
  addFrames(others: readonly Planes[]): void {
    this.others = others;
  }

  observe(llr: Planes): void {
    this.llr = llr;
  }

  /** Observes, and forgets what the checks made of earlier soft bits. */
  restart(llr: Planes): void {
    [this.llr, this.state] = [llr, undefined];
    this.deviations = Math.max(this.deviations, new Codeword(this.version, llr).deviations);
  }

  /** Soft decoding gains nothing from erasures. */
  correct(erasures: boolean): void {
    if (this.complete || erasures || this.header.format !== FORMAT) return;
    this.beliefs.observe(this.evidence(this.codeAt));
    for (let pass = 0, before = Infinity; pass < MOST_PASSES; pass++) {
      const broken = this.beliefs.iterate();
      this.brokenShare = broken / this.code.ends.length;
      if (broken <= FEW_BROKEN) this.body = checkedBody(this.data());
      if (this.body || broken > (1 - LEAST_MENDING) * before) break;
      before = broken;
    }
  }

  load(): number {
    return this.brokenShare;
  }

  /** What the patterns, the header, the checks and other frames say of each module. */
  prior(): Float32Array[] {
    const { beliefs, codeAt, header } = this;
    const patterns = functionModules(this.version, { bits: TABLES.denseMark });
    const area = sizeOf(this.version) ** 2;
    const prior = planeOf(area * this.llr.length, (i) => KNOWN * (2 * patterns[i % area] - 1));
    this.headerAt.forEach((at, i) => (prior[at] = KNOWN * header.signs[i % BITS]));
    const others = this.evidence(codeAt, this.others);
    for (let i = 0; i < codeAt.length; i++) prior[codeAt[i]] = beliefs.extrinsic(i) + others[i];
    return this.llr.map((_, layer) => prior.subarray(layer * area, (layer + 1) * area));
  }

  private evidence(
    at: Int32Array,
    frames: readonly Planes[] = [this.llr, ...this.others],
  ): Float32Array {
    const weight = TRUST / (1 + SHARED_NOISE * this.others.length);
    const total = new Float32Array(at.length);
    for (const llr of frames.map((frame) => take(frame, at))) {
      for (let i = 0; i < at.length; i++) total[i] += weight * clamp(llr[i], -SUREST, SUREST);
    }
    return total;
  }

  private data(): Uint8Array {
    const [{ beliefs }, bytes] = [this, new Uint8Array(this.code.dataBits >> 3)];
    for (let i = 0; i < 8 * bytes.length; i++) bytes[i >> 3] |= +beliefs.isOne(i) << (7 - (i & 7));
    return bytes;
  }

  private get codeAt(): Int32Array {
    return codePositions(this.version, this.llr.length);
  }

  private get code() {
    return codeOf(this.codeAt.length, this.header.percent);
  }

  private get beliefs(): Beliefs {
    return (this.state ??= new Beliefs(this.code));
  }
}

/** The entries at `layer * size * size + module`. */
export function take(planes: Planes, at: Int32Array): Float32Array {
  const [values, area] = [new Float32Array(at.length), planes[0].length];
  for (let i = 0; i < at.length; i++) values[i] = planes[(at[i] / area) | 0][at[i] % area];
  return values;
}
