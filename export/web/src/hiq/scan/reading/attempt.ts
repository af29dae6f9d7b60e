/** From a module grid to a payload, one step at a time, always on the likeliest hypothesis. */

import { addOuter, eigenpairs, zeros } from "../../numeric/linalg.ts";
import { maxBy, sum } from "../../numeric/lists.ts";
import { MalformedData } from "../../qr/segments.ts";
import { IncompletePayload, type Share } from "../../symbol/container.ts";
import type { ModuleGrid } from "../../symbol/grid.ts";
import type { Pilots } from "../geometry/sampling.ts";
import { Classifier, type Classifiers } from "./classifier.ts";
import { hasRedTiming } from "./hidden_layers.ts";
import { asPositive, Hypothesis } from "./hypothesis.ts";
import { shareOf } from "./payload.ts";

export const PHOTO_PATIENCE = 4;
export const FRAME_PATIENCE = 2; // the next frame may well be better
const ROUNDS_PER_PATIENCE = 5;
const MOST_DENSE_ROUNDS = 9; // broken checks dwindle even on the way to no codeword
const PLAUSIBLE_FORMAT = 0.45;
const LIKELY_FORMAT = 0.6;
const RIVAL_FORMAT = 0.65;
const SURE_FORMAT = 0.75;
// In `colorfulness`.
const SURELY_GRAY = 0.0005;
export const SURELY_COLORED = 0.015;

export interface Settings {
  readonly classifiers: Classifiers;
  readonly patience: number;
  /** May fill in a new hypothesis's blocks from earlier frames. */
  readonly recall?: (hypothesis: Hypothesis) => void;
}

/**
 * The hypotheses about one grid.
 *
 * `sample` gives the grid again: by a finer warp, which has its cost, and with each ink where the
 * pilots show it.
 */
export class Attempt {
  share: Share | null = null;
  /** Why blocks that all decoded are still no payload. */
  refusal: Error | null = null;
  guessing = true;
  resampled = false;
  finished = false;
  private hypotheses: Hypothesis[] = [];
  private readonly untried = this.guesses();
  private rounds: number;
  private inksSought = false;

  constructor(
    private grid: ModuleGrid,
    private readonly settings: Settings,
    private sample?: (refine: boolean, pilots?: Pilots) => ModuleGrid,
  ) {
    this.rounds = ROUNDS_PER_PATIENCE * settings.patience;
  }

  get best(): Hypothesis | undefined {
    return maxBy(this.hypotheses, (each) => each.promise);
  }

  /** The cheapest of what is worth doing: a round, a better grid, or another guess. */
  async step(): Promise<void> {
    const hopeful = this.hypotheses.filter((each) => this.deservesARound(each));
    const [chosen, best] = [maxBy(hopeful, (each) => each.promise), this.best];
    if (this.sample && best?.code.likelyDense && !this.inksSought) {
      this.inksSought = true;
      await best.resample(this.sample(false, best.pilots()), false);
      this.conclude(best);
    } else if (this.rounds && chosen) {
      this.rounds--;
      await chosen.improve(this.settings.patience);
      this.conclude(chosen);
    } else if (this.sample && best && (best.rounds || !this.guessing)) {
      const grid = this.sample(true, best.pilots());
      this.sample = undefined;
      if (!(await best.resample(grid))) return;
      [this.grid, this.resampled] = [grid, true];
      this.conclude(best);
    } else {
      const guess = (await this.untried.next()).value;
      if (guess) this.open(guess);
      else [this.guessing, this.finished] = [false, !this.guessing];
    }
  }

  /** Goes on with one that has learned something from elsewhere. */
  async resume(hypothesis: Hypothesis): Promise<void> {
    hypothesis.improving = true;
    for (this.finished = false; !(this.finished as boolean);) await this.step();
  }

  /** If `hypothesis` is complete, takes its payload, or drops it and notes why. */
  conclude(hypothesis: Hypothesis): void {
    if (!hypothesis.code.complete) return;
    try {
      this.share = shareOf(hypothesis);
      [this.hypotheses, this.finished] = [[hypothesis], true];
    } catch (error) {
      if (!(error instanceof MalformedData || error instanceof IncompletePayload)) throw error;
      this.hypotheses = this.hypotheses.filter((each) => each !== hypothesis);
      this.refusal ??= error;
    }
  }

  private open(hypothesis: Hypothesis): void {
    this.settings.recall?.(hypothesis);
    if (hypothesis.formatScore > PLAUSIBLE_FORMAT) hypothesis.code.correct(false);
    this.hypotheses.push(hypothesis);
    this.conclude(hypothesis);
  }

  private deservesARound(hypothesis: Hypothesis): boolean {
    const dense = this.hypotheses.filter((each) => each.code.surelyDense);
    if (sum(dense.map((each) => each.rounds)) >= MOST_DENSE_ROUNDS) return false;
    if (hypothesis.rounds) return hypothesis.improving;
    const tried = this.hypotheses.filter((each) => each.rounds);
    if (tried.some((each) => each.outdoes(hypothesis))) return false;
    // A rival must show a format in each of its layers.
    if (tried.length) return Math.min(...hypothesis.code.formatScores) > RIVAL_FORMAT;
    const early = hypothesis === this.hypotheses[0] ? LIKELY_FORMAT : SURE_FORMAT;
    return hypothesis.formatScore > (this.guessing ? early : PLAUSIBLE_FORMAT);
  }

  private async *guesses(): AsyncGenerator<Hypothesis, void> {
    for (const layers of likelyLayerCounts(this.grid)) {
      if (this.hypotheses.some((each) => each.code.surelyDense)) return;
      if (this.hypotheses.some((each) => each.layers > layers && each.code.distinctLayers > 1))
        continue;
      const classifier = this.settings.classifiers.chosen(layers);
      const upright = await Hypothesis.classify(this.grid, classifier);
      yield upright;
      if (upright.mayBeMirrored()) yield await Hypothesis.classify(this.grid, classifier, true);
      if (this.hypotheses.some((each) => each.code.distinctLayers === each.layers)) continue;
      yield await Hypothesis.classify(this.grid, await Classifier.nearestColor(layers));
    }
  }
}

/** The second principal color's share of the first, in variance from module to module. */
export function colorfulness({ samples, size }: ModuleGrid): number {
  const scatter = zeros(3, 3);
  const step = new Float64Array(3);
  for (let row = 0; row < size; row += 2) {
    for (let at = row * size + 1; at < (row + 1) * size; at++) {
      for (let c = 0; c < 3; c++) step[c] = samples[c][at] - samples[c][at - 1];
      addOuter(scatter, step, 1);
    }
  }
  const [, second, first] = eigenpairs(scatter).map(({ value }) => value);
  return second / (first + 1e-9);
}

function likelyLayerCounts(grid: ModuleGrid): number[] {
  const color = colorfulness(grid);
  if (color < SURELY_COLORED) return color < SURELY_GRAY ? [1] : [1, 3, 2, 4];
  return hasRedTiming(asPositive(grid)) ? [2, 3, 4, 1] : [3, 4, 1, 2];
}
