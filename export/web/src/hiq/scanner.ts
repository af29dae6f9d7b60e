/** Reads a code from a run of frames, none of which need be good enough alone. */

import { Reader } from "./core/reader.ts";
import { codecNamed } from "./core/text.ts";
import type { Image } from "./image.ts";
import type { Classifier } from "./models/classifier.ts";
import { Graphs } from "./models/graphs.ts";
import type { Options, Progress } from "./result.ts";

/**
 * Give it frames, one after another, until its `Progress` holds a code.
 *
 * The camera may move to another code at any time: blocks of two symbols never mix. The parts of a
 * payload are kept until the last has been seen.
 */
export class Scanner {
  private readonly codec: string;
  private readonly graphs: Graphs;
  private readonly reader = new Reader();

  /** The arguments are as for `decode`. */
  constructor(classifiers: readonly Classifier[], options: Options = {}) {
    this.codec = codecNamed(options.encoding);
    this.graphs = new Graphs(classifiers);
  }

  /** Forgets all frames. */
  reset(): void {
    this.reader.reset();
  }

  async add(frame: Image): Promise<Progress> {
    const start = performance.now();
    const progress = await this.reader.scan(frame, this.graphs, this.codec);
    return { ...progress, ms: performance.now() - start };
  }
}
