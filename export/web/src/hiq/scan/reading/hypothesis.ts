/** One guess at a grid's layer count and orientation, and the soft bits that follow from it. */

import { cached } from "../../cached.ts";
import { mean, quantile, range, sum } from "../../numeric/lists.ts";
import { added, transposed } from "../../numeric/planes.ts";
import { fixedPatterns, VERSIONS } from "../../qr/layout.ts";
import { codebook, colorIndices } from "../../symbol/codebook.ts";
import { scatteredModules } from "../../symbol/dense/placement.ts";
import { ModuleGrid } from "../../symbol/grid.ts";
import type { Pilots } from "../geometry/sampling.ts";
import { Blocks } from "./blocks.ts";
import type { Classifier } from "./classifier.ts";
import { Codeword } from "./codeword.ts";
import { feedBack } from "./graphs.ts";

const LEAST_GAIN = 0.06; // of the load, in one round
const READABLE_LOAD = 0.7; // an error takes two check bytes, and soft retries stretch that a little
const LEAST_CLEARING = 0.02; // of the doubt, by a finer grid
const PILOTS = 200;
const STANDARD_FORMAT = 0.75; // outweighs a dense header that is no more than likely
const PLAIN_FORMAT = 0.85; // takes both copies, and spares the search for a dense header

/** Holds the grid upright, its latest soft bits, and what error correction has made of them. */
export class Hypothesis {
  llr: readonly Float32Array[];
  readonly code: Blocks | Codeword;
  rounds = 0;
  improving = true;
  private load = Infinity;
  private stalls = 0;
  private visible?: Float32Array;

  /** `seen` is the grid as the classifier saw it. */
  private constructor(
    public grid: ModuleGrid,
    public seen: ModuleGrid,
    private classified: readonly Float32Array[],
    private readonly classifier: Classifier,
    readonly mirrored: boolean,
  ) {
    this.llr = classified;
    this.code = codeOf(grid.version, classified);
  }

  static async classify(grid: ModuleGrid, classifier: Classifier, mirrored = false) {
    if (mirrored) grid = new ModuleGrid(grid.samples.map((plane) => transposed(plane, grid.size)));
    if (classifier.layers > 1) grid = asPositive(grid);
    const seen = classifier.layers === 1 ? asGray(grid) : grid;
    return new Hypothesis(grid, seen, await classifier.llr(seen), classifier, mirrored);
  }

  get layers(): number {
    return this.llr.length;
  }

  get formatScore(): number {
    const scores = this.code.formatScores;
    return (Math.min(...scores) + mean(scores)) / 2;
  }

  /** More layers win a tie: some of a symbol's layers can pass for a symbol with fewer. */
  get promise(): number {
    return this.formatScore + 0.05 * this.code.formatScores.filter((each) => each === 1).length;
  }

  /** The code, for callers that know the symbol to be a standard one. */
  get blocks(): Blocks {
    return this.code as Blocks;
  }

  mayBeMirrored(): boolean {
    if (this.code.mayBeMirrored()) return true;
    const { size, version } = this.grid;
    const llr = this.classified.map((plane) => transposed(plane, size));
    return new Codeword(version, llr).likelyDense;
  }

  /** In the grid as it was sampled: a dense header, or after a round its own decisions. */
  pilots(): Pilots | undefined {
    const found = this.rounds ? this.decided() : this.code.pilots();
    if (!found || !this.mirrored) return found;
    const { size } = this.grid;
    const across = (module: number) => (module % size) * size + Math.floor(module / size);
    return { ...found, modules: found.modules.map(across) };
  }

  outdoes(rival: Hypothesis): boolean {
    // Its last errors have confirmed themselves, and another start has others.
    const { nearlyRead, distinctLayers } = this.code;
    if (this.layers === rival.layers && (nearlyRead || distinctLayers)) return false;
    return this.layers >= rival.layers && this.promise >= rival.promise;
  }

  async visibility(): Promise<Float32Array> {
    return this.visible ?? (await this.step()).visibility;
  }

  /** One round. More are worth it if `patience` of them, at this pace, would gain a block. */
  async improve(patience: number): Promise<void> {
    const { code, load } = this;
    const { read } = code;
    code.observe((this.llr = (await this.step()).extrinsic));
    code.correct(false);
    if (code.read === read) code.correct(true);
    this.rounds++;
    this.load = code.load();
    const gain = load - this.load;
    const onCourse = gain > LEAST_GAIN * this.load && this.load - patience * gain < READABLE_LOAD;
    this.stalls = code.read > read || onCourse ? 0 : this.stalls + 1;
    const stalled = this.stalls > (this.code.nearlyRead ? Math.floor(patience / 4) : 0);
    this.improving = !stalled;
  }

  /** Goes on from `grid` instead, with the blocks read so far. */
  async resample(grid: ModuleGrid, ifSurer = true): Promise<boolean> {
    const finer = await Hypothesis.classify(grid, this.classifier, this.mirrored);
    const surer = () => doubt(finer.llr) <= (1 - LEAST_CLEARING) * doubt(this.classified);
    if (ifSurer && !this.code.nearlyRead && !surer()) return false;
    [this.grid, this.seen, this.improving, this.load] = [finer.grid, finer.seen, true, Infinity];
    // What feedback has made of a standard symbol is the better start on the new samples too.
    if (!this.rounds || this.code instanceof Codeword) this.llr = finer.llr;
    this.code.restart((this.classified = finer.llr));
    this.code.correct(false);
    return true;
  }

  private decided(): Pilots | undefined {
    if (this.layers === 1) return undefined;
    const modules = [...scatteredModules(this.grid.version).subarray(0, PILOTS)];
    const indices = colorIndices(this.code.prior().map((prior, i) => added(prior, this.llr[i])));
    return { modules, colors: modules.map((module) => codebook(this.layers)[indices[module]]) };
  }

  private async step() {
    const step = await feedBack(this.seen.samples, this.llr, this.code.prior());
    this.visible = step.visibility;
    return step;
  }
}

function codeOf(version: number, llr: readonly Float32Array[]): Blocks | Codeword {
  if (!VERSIONS.includes(version)) return new Codeword(version, llr);
  const blocks = new Blocks(version, llr);
  const score = Math.min(...blocks.formatScores);
  if (score >= PLAIN_FORMAT) return blocks;
  const dense = new Codeword(version, llr);
  const likelier = score < STANDARD_FORMAT ? dense.likelyDense : dense.surelyDense;
  return likelier ? dense : blocks;
}

function doubt(llr: readonly Float32Array[]): number {
  let total = 0;
  for (const plane of llr) {
    for (let i = 0; i < plane.length; i++) total += 2 / (1 + Math.exp(Math.abs(plane[i])));
  }
  return total / (llr.length * llr[0].length);
}

/** The mean color of the fixed patterns' dark modules (1), or of their light ones (-1). */
function patternColor({ samples, version }: ModuleGrid, sign: number): number[] {
  const modules = patternModules(version, sign);
  return samples.map((plane) => mean(modules.map((module) => plane[module])));
}

const patternModules = cached((version: number, sign: number) => {
  const signs = fixedPatterns(version);
  return range(signs.length).filter((module) => signs[module] === sign);
});

/** In a negative a set bit is a lit channel, and the finders are lighter than their ground. */
export function asPositive(grid: ModuleGrid): ModuleGrid {
  if (mean(patternColor(grid, 1)) <= mean(grid.white)) return grid;
  const inverted = grid.samples.map((plane) => {
    const lit = quantile(plane, 0.99) + 1e-6;
    return plane.map((value) => Math.max(1 - value / lit, 0));
  });
  return new ModuleGrid(inverted);
}

/** An ordinary QR code of any two colors, light on dark included, as dark on light. */
export function asGray(grid: ModuleGrid): ModuleGrid {
  const { samples } = grid;
  const [light, dark] = [patternColor(grid, -1), patternColor(grid, 1)];
  const contrasts = light.map((value, channel) => value - dark[channel]);
  const weights = contrasts.map((each) => each / (sum(contrasts.map(Math.abs)) + 1e-6));
  const floor = new Float32Array(grid.size ** 2).fill(-sum(weights.filter((weight) => weight < 0)));
  const gray = samples.reduce(
    (total, plane, channel) => added(total, plane, weights[channel], total),
    floor,
  );
  return new ModuleGrid([gray, gray, gray]);
}
