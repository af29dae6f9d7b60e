/** The module grid: what geometry hands to the color stages. */

import { mean } from "../numeric/lists.ts";
import { finderLightModules, versionOfSize } from "../qr/layout.ts";

/** One RGB sample per module of one capture, without the quiet zone. */
export class ModuleGrid {
  readonly size: number;
  readonly version: number;
  /** The paper's color, on the scale of the samples. */
  readonly white: readonly number[];

  /** `samples` are the red, green and blue planes in 0..1, gamma-encoded as the camera gave them. */
  constructor(readonly samples: readonly Float32Array[]) {
    this.size = Math.sqrt(samples[0].length);
    this.version = versionOfSize(this.size);
    this.white = samples.map((plane) => estimateWhite(plane, this.version));
  }
}

/** From the modules in and around the finders that are always white. */
function estimateWhite(plane: Float32Array, version: number): number {
  return Math.max(mean(finderLightModules(version).map((module) => plane[module])), 1 / 255);
}
