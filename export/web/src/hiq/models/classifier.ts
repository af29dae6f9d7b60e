/** Runs a classifier's ONNX file: the same file that Python runs. */

import { InferenceSession, Tensor } from "onnxruntime-web/wasm";
import CONSTANTS from "../../../generated/constants.json";
import { HiqError } from "../errors.ts";
import { onnxMetadata } from "./onnx_metadata.ts";
import { planesIn, tensorOf } from "./tensors.ts";

const TRIAL_SIZES = [21, 25]; // modules a side, in the two smallest versions
const DAMAGED = "the model is not an ONNX file, or is damaged";

/** One RGB sample per module of one capture, without the quiet zone. */
export interface ModuleGrid {
  /** The red, green and blue planes in 0..1, gamma-encoded as the camera gave them. */
  readonly samples: readonly Float32Array[];
  readonly size: number;
  readonly version: number;
  /** The paper's color, on the scale of the samples. */
  readonly white: readonly number[];
}

/** @internal `samples` holds the three planes, one after another. */
export function moduleGrid(samples: Float32Array, white: readonly number[]): ModuleGrid {
  const size = Math.sqrt(samples.length / 3);
  return { samples: planesIn(samples, size), size, version: (size - 17) / 4, white };
}

export class Classifier {
  static readonly LARGEST_FILE_BYTES = 256 << 20;

  private constructor(
    private readonly session: InferenceSession,
    readonly layers: number,
  ) {}

  /** From the bytes of a file made by `hiq export`. Throws `HiqError` for any other. */
  static async load(model: Uint8Array): Promise<Classifier> {
    const layers = declaredLayers(model);
    const session = await InferenceSession.create(model, { logSeverityLevel: 4 }).catch(
      (cause: unknown) => {
        throw new HiqError("onnxruntime could not open the model", { cause });
      },
    );
    const classifier = new Classifier(session, layers);
    try {
      // A file for one size should fail now, and not once a code is in view.
      for (const size of TRIAL_SIZES) {
        const gray = new Float32Array(3 * size * size).fill(0.5);
        await classifier.llr(moduleGrid(gray, [0.5, 0.5, 0.5]));
      }
    } catch (error) {
      await classifier.release();
      throw error;
    }
    return classifier;
  }

  /** @internal For a graph of the library's own, which needs no checks. */
  static of(session: InferenceSession, layers: number): Classifier {
    return new Classifier(session, layers);
  }

  /** A plane of log-likelihood ratios for each layer, positive where it is dark. */
  async llr(grid: ModuleGrid): Promise<Float32Array[]> {
    const { size } = grid;
    const inputs = {
      samples: tensorOf(grid.samples),
      white: new Tensor(Float32Array.from(grid.white), [1, 3]),
    };
    const { llr } = await this.session.run(inputs, ["llr"]).catch((cause: unknown) => {
      const advice = "use a file exported for any size";
      throw new HiqError(`the model cannot run on ${size} modules a side: ${advice}`, { cause });
    });
    const { data, dims } = llr;
    const fits = dims.join() === [1, this.layers, size, size].join();
    if (!(data instanceof Float32Array) || !fits || data.includes(NaN)) {
      throw new HiqError("the model does not give one number for each layer and module");
    }
    const { largestLlr } = CONSTANTS;
    for (let i = 0; i < data.length; i++) {
      if (Math.abs(data[i]) > largestLlr) data[i] = Math.sign(data[i]) * largestLlr;
    }
    return planesIn(data, size);
  }

  /** Frees the model's memory, which is not garbage collected. */
  release(): Promise<void> {
    return this.session.release();
  }
}

function declaredLayers(model: Uint8Array): number {
  if (model.length > Classifier.LARGEST_FILE_BYTES) {
    throw new HiqError(
      `the model is larger than the ${Classifier.LARGEST_FILE_BYTES >> 20} MB limit`,
    );
  }
  let metadata: Map<string, string>;
  try {
    metadata = onnxMetadata(model);
  } catch (cause) {
    throw new HiqError(DAMAGED, { cause });
  }
  const contract = Number(/^\d+$/.exec(metadata.get("hiq.contract") ?? "")?.[0]);
  if (contract > CONSTANTS.contractVersion) {
    throw new HiqError(`the model has contract version ${contract}, and needs a newer scanner`);
  }
  const layers = CONSTANTS.layerCounts.find(
    (count) => String(count) === metadata.get("hiq.layers"),
  );
  if (Number.isNaN(contract) || !layers) {
    throw new HiqError("the model is not a HiQ classifier: make one with hiq export");
  }
  return layers;
}
