/** Runs the graphs that the core asks for: the caller's classifiers, and the library's own. */

import { InferenceSession } from "onnxruntime-web/wasm";
import CONSTANTS from "../../../generated/constants.json";
import FILES from "../../../generated/graphs.json";
import { fromBase64 } from "../base64.ts";
import { HiqError } from "../errors.ts";
import { Classifier, moduleGrid } from "./classifier.ts";
import { planesIn, tensorOf } from "./tensors.ts";

/** In the order of `hiq_graph_kind`. */
export const GRAPH_KINDS = ["classifier", "nearest", "feedback"] as const;

/** The tensors of one run, as in `hiq_graph_call`. Those that its kind does not use are empty. */
export interface GraphCall {
  readonly kind: (typeof GRAPH_KINDS)[number];
  readonly layers: number;
  readonly size: number;
  readonly samples: Float32Array;
  readonly white: Float32Array;
  readonly llr: Float32Array;
  readonly prior: Float32Array;
  /** To be filled. */
  readonly softBits: Float32Array;
  /** To be filled. */
  readonly visibility: Float32Array;
}

export class Graphs {
  private readonly byLayers: Classifier[];

  /** Of several classifiers with one layer count, the first is used. */
  constructor(classifiers: readonly Classifier[]) {
    this.byLayers = CONSTANTS.layerCounts.map((count) => {
      const first = classifiers.find(({ layers }) => layers === count);
      if (!first) throw new HiqError(`no classifier for ${count}-layer symbols was given`);
      return first;
    });
  }

  async run(call: GraphCall): Promise<void> {
    const { kind, layers, size } = call;
    if (kind === "feedback") return feedBack(call);
    const classifier =
      kind === "nearest"
        ? Classifier.of(await builtIn(kind, layers), layers)
        : this.byLayers[layers - 1];
    const planes = await classifier.llr(moduleGrid(call.samples.slice(), [...call.white]));
    planes.forEach((plane, layer) => call.softBits.set(plane, layer * size * size));
  }
}

const sessions = new Map<string, Promise<InferenceSession>>();

/** One of the library's own graphs, which is opened when it is first needed. */
function builtIn(kind: keyof typeof FILES, layers: number): Promise<InferenceSession> {
  const name = `${kind}-${layers}`;
  const session =
    sessions.get(name) ??
    InferenceSession.create(fromBase64(FILES[kind][layers - 1]), { logSeverityLevel: 4 });
  sessions.set(name, session);
  return session;
}

/** One round of feedback. See `hiq_torch.models.feedback.Step`. */
async function feedBack(call: GraphCall): Promise<void> {
  const session = await builtIn("feedback", call.layers);
  const [samples, llr, prior] = [call.samples, call.llr, call.prior].map((values) =>
    tensorOf(planesIn(values, call.size)),
  );
  const { extrinsic, visibility } = await session.run({ samples, llr, prior });
  call.softBits.set(extrinsic.data as Float32Array);
  call.visibility.set(visibility.data as Float32Array);
}
