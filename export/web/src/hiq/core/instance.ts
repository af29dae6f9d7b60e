/**
 * One instance of the core's WebAssembly, and the host's side of core/bridge.cpp.
 *
 * The core calls for a graph and expects it to have run on return, but onnxruntime-web is
 * asynchronous. Binaryen's Asyncify bridges the two: it unwinds the core's calls into a buffer,
 * and rewinds them once the graph is done.
 */

import DATA_URL from "../../../generated/core/hiq.wasm?url&inline";
import { fromBase64 } from "../base64.ts";
import { GRAPH_KINDS, type GraphCall, type Graphs } from "../models/graphs.ts";
import { Heap, type HeapExports } from "./heap.ts";
import { decodeText } from "./text.ts";

const UNWOUND_BYTES = 1 << 16; // for the locals of all calls that wait for a graph

/** The functions that return a number return the address of a record. */
interface Exports extends HeapExports {
  _initialize(): void;
  open(encoding: number): void;
  reset(): void;
  read(rgba: number, width: number, height: number, isVideo: boolean): number;
  join(parts: number, count: number): number;
  asyncify_start_unwind(buffer: number): void;
  asyncify_stop_unwind(): void;
  asyncify_start_rewind(buffer: number): void;
  asyncify_stop_rewind(): void;
}

let compiled: WebAssembly.Module | undefined;
const binary = () => fromBase64(DATA_URL.slice(DATA_URL.indexOf(",") + 1));

export class Instance {
  exports!: Exports;
  heap!: Heap;
  private unwound = 0;
  private codec?: string;
  /** The graph that the core waits for. */
  private waiting?: GraphCall;
  private graphSucceeded = false;

  private constructor() {
    // An instance is of no use before `start`.
  }

  static async create(): Promise<Instance> {
    const instance = new Instance();
    compiled ??= await WebAssembly.compile(binary());
    return instance.start(await WebAssembly.instantiate(compiled, instance.imports()));
  }

  /** Chrome before 115 allows this only in a worker. */
  static createSync(): Instance {
    const instance = new Instance();
    compiled ??= new WebAssembly.Module(binary());
    return instance.start(new WebAssembly.Instance(compiled, instance.imports()));
  }

  /** Opens the core's reader for an encoding. A change of encoding forgets any scan. */
  useCodec(codec: string): void {
    if (codec === this.codec) return;
    this.exports.open(this.heap.copy(new TextEncoder().encode(`${codec}\0`)));
    this.codec = codec;
  }

  /**
   * Makes a call into the core, and runs the graphs that it asks for on the way.
   *
   * What a graph throws is returned, after the core has been told of the failure and has finished.
   */
  async runWith(graphs: Graphs, call: () => number) {
    let graphError: { thrown: unknown } | undefined;
    let record = call();
    while (this.waiting) {
      this.exports.asyncify_stop_unwind();
      await graphs.run(this.waiting).catch((thrown: unknown) => (graphError ??= { thrown }));
      this.graphSucceeded = !graphError;
      this.exports.asyncify_start_rewind(this.unwound);
      record = call();
    }
    return { record, graphError };
  }

  private start({ exports }: WebAssembly.Instance): this {
    this.exports = exports as unknown as Exports;
    this.exports._initialize();
    this.heap = new Heap(this.exports);
    // Asyncify's buffer opens with the addresses of its free space and of its end.
    this.unwound = this.heap.allocate(UNWOUND_BYTES);
    const bounds = Uint32Array.of(this.unwound + 8, this.unwound + UNWOUND_BYTES);
    new Uint32Array(this.exports.memory.buffer, this.unwound).set(bounds);
    return this;
  }

  private imports(): WebAssembly.Imports {
    // The C library makes system calls only to report why it aborts.
    const abort = () => {
      throw new WebAssembly.RuntimeError("the core aborted");
    };
    return {
      host: { runGraph: this.runGraph.bind(this), decodeText: this.decodeText.bind(this) },
      wasi_snapshot_preview1: new Proxy({}, { get: () => abort }),
    };
  }

  /** The core calls this twice for each graph: to ask for it, and again as it is rewound. */
  private runGraph(kind: number, layers: number, size: number, ...addresses: number[]): boolean {
    if (this.waiting) {
      this.waiting = undefined;
      this.exports.asyncify_stop_rewind();
      return this.graphSucceeded;
    }
    const [samples, white, llr, prior, softBits, visibility] = addresses;
    const planes = (address: number, count: number) => this.heap.floats(address, count * size ** 2);
    this.waiting = {
      kind: GRAPH_KINDS[kind],
      layers,
      size,
      samples: planes(samples, 3),
      white: this.heap.floats(white, 3),
      llr: planes(llr, layers),
      prior: planes(prior, layers),
      softBits: planes(softBits, layers),
      visibility: planes(visibility, 1),
    };
    this.exports.asyncify_start_unwind(this.unwound);
    return false;
  }

  /** See `hiq_decode_text`. */
  private decodeText(...spans: number[]): number {
    const [name, nameSize, data, size, utf8, capacity] = spans;
    const text = decodeText(this.heap.bytes(data, size), this.heap.text(name, nameSize));
    if (text === null) return -1;
    const { read, written } = new TextEncoder().encodeInto(text, this.heap.bytes(utf8, capacity));
    return read === text.length ? written : -1;
  }
}
