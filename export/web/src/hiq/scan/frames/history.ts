/**
 * What recent frames showed: block accumulation, and soft bits added across frames.
 *
 * A payload always comes from one frame. Blocks from other frames, or from their summed soft bits,
 * join it only on `block_proof`, so two symbols can never be mixed. A dense symbol needs no such
 * proof: its check covers the whole payload, and even near twins look unrelated.
 */

import { range } from "../../numeric/lists.ts";
import { added, dot, mean, multiplied, sum } from "../../numeric/planes.ts";
import { placementOrder } from "../../qr/layout.ts";
import { codePositions } from "../../symbol/dense/placement.ts";
import type { Attempt } from "../reading/attempt.ts";
import { Blocks } from "../reading/blocks.ts";
import { Codeword, take } from "../reading/codeword.ts";
import type { Hypothesis } from "../reading/hypothesis.ts";
import { adopt } from "./block_proof.ts";

const FRAMES_KEPT = 12;
const DECAY = 0.9; // a frame; lets a new code outvote a near twin that was in view before
const LEAST_AGREEMENT = 0.6; // the share of equal bits from which two frames are worth adding up
const CHANCE_DEVIATIONS = 6; // unrelated dense symbols agree this well once in 10^9

export class History {
  /** For each layer of the symbol last seen, which of its blocks are read. */
  progress: boolean[][] = [];
  private frames: Hypothesis[] = [];

  /** Gives it what earlier frames showed, so that no block is decoded twice. */
  recall(hypothesis: Hypothesis): void {
    const [{ code }, alike] = [hypothesis, this.alike(hypothesis)];
    if (code instanceof Codeword) code.addFrames(alike.map(({ llr }) => llr));
    else for (const earlier of alike) adopt(code, earlier.blocks);
  }

  /** Remembers a frame. If it gave no payload alone, it may do so with the others. */
  async add(attempt: Attempt): Promise<void> {
    const newest = attempt.best;
    if (!newest) return;
    const alike = [newest, ...this.alike(newest)];
    this.frames = [newest, ...this.frames].slice(0, FRAMES_KEPT);
    if (!attempt.share && alike.length > 1 && newest.code instanceof Blocks)
      await pool(alike, attempt);
    const { code } = attempt.share ? attempt.best : newest;
    const { read, total } = code;
    this.progress =
      code instanceof Blocks
        ? code.layers.map(({ known }) => [...known])
        : [range(total).map((i) => i < read)];
  }

  /** Earlier frames, the latest first, that may be of the same symbol. */
  private alike(hypothesis: Hypothesis): Hypothesis[] {
    return this.frames.filter(
      (earlier) =>
        earlier.grid.version === hypothesis.grid.version &&
        earlier.layers === hypothesis.layers &&
        earlier.code.rate === hypothesis.code.rate &&
        (earlier.code.rate ? correlated : agree)(earlier, hypothesis),
    );
  }
}

function correlated(first: Hypothesis, second: Hypothesis): boolean {
  const [ours, theirs] = [first, second].map(({ llr, grid, layers }) => {
    const soft = take(llr, codePositions(grid.version, layers)).map((x) => Math.tanh(x / 2));
    const middle = mean(soft);
    return soft.map((x) => x - middle);
  });
  const products = multiplied(ours, theirs);
  return sum(products) > CHANCE_DEVIATIONS * Math.sqrt(dot(products, products));
}

function agree(first: Hypothesis, second: Hypothesis): boolean {
  const data = placementOrder(first.grid.version);
  let same = 0;
  first.llr.forEach((llr, layer) => {
    const other = second.llr[layer];
    for (let i = 0; i < data.length; i++) same += +(llr[data[i]] * other[data[i]] > 0);
  });
  return same > LEAST_AGREEMENT * data.length * first.layers;
}

async function pool(alike: Hypothesis[], attempt: Attempt): Promise<void> {
  const [newest] = alike;
  const { read } = newest.code;
  const sources = [...alike.map(({ blocks }) => blocks), combined(alike)];
  // A code that was already given stays a source of blocks, but is not given again.
  for (const each of alike.filter(({ code }) => !code.complete)) {
    for (const source of sources) adopt(each.blocks, source);
    attempt.conclude(each);
    if (attempt.share) return;
  }
  if (newest.code.read > read) await attempt.resume(newest);
}

function combined(alike: Hypothesis[]): Blocks {
  const total = alike[0].llr.map((_, layer) => {
    const frames = alike.map((each) => each.llr[layer]);
    return frames.reduce((before, llr, age) => added(before, llr, DECAY ** age));
  });
  const summed = new Blocks(alike[0].grid.version, total);
  adopt(summed, alike[0].blocks);
  summed.correct(true);
  return summed;
}
