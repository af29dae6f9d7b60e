/** Runs the decoder away from the page, so that the picture never stutters. */

import runtimeAddress from "onnxruntime-web/ort-wasm-simd-threaded.wasm?gzip";
import { env } from "onnxruntime-web/wasm";
import { Classifier, decode, HiqError, join, type Result, Scanner } from "../hiq/index.ts";

const MODEL_ADDRESSES = import.meta.glob<string>("../../generated/models/*.onnx", {
  query: "?url",
  import: "default",
  eager: true,
});

let builtIn: Classifier[] = [];
let own: Classifier[] = [];
let scanner: Scanner;
/** The parts in earlier photos. */
let waiting: Result[] = [];
const canvas = new OffscreenCanvas(1, 1);

const services = {
  async start() {
    const downloads = [runtimeAddress, ...Object.values(MODEL_ADDRESSES)].map(download);
    const [runtime, ...models] = await Promise.all(downloads);
    env.wasm.wasmBinary = await inflated(runtime);
    env.wasm.numThreads = 1; // threads would need special headers from the host
    builtIn = [];
    for (const model of models) builtIn.push(await Classifier.load(model));
    renewScanner();
  },

  reset() {
    scanner.reset();
    waiting = [];
  },

  scanFrame: (frame: ImageBitmap) => scanner.add(pixelsOf(frame, true)),

  async decodePhoto(photo: ImageBitmap) {
    const alone = await decode(pixelsOf(photo), [...own, ...builtIn]);
    if (!alone.parts.length) return alone;
    const result = join([...waiting, alone]);
    // Once parts prove to be mixed, there is no telling which to keep.
    const mixed = result.failure?.cause === "mixed";
    waiting = mixed ? [] : [{ ...result, codes: [], failure: null, cutShort: false }];
    return result;
  },

  /** Returns the model's layer count. Null goes back to the built-in models. */
  async useModel(file: File | null) {
    if (file && file.size > Classifier.LARGEST_FILE_BYTES) {
      throw new HiqError("the file is too large to be a model");
    }
    const loaded = file ? [await Classifier.load(new Uint8Array(await file.arrayBuffer()))] : [];
    for (const old of own) await old.release();
    own = loaded;
    renewScanner();
    return loaded.at(0)?.layers;
  },
};

export type Services = typeof services;
export interface Call {
  name: keyof Services;
  argument: unknown;
}
export type Reply = { value: unknown } | { problem: string };

function renewScanner(): void {
  scanner = new Scanner([...own, ...builtIn]);
  waiting = [];
}

async function download(address: string): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const response = await fetch(address);
    if (response.ok) return new Uint8Array(await response.arrayBuffer());
  } catch {
    // The same advice serves a broken connection and a refusal.
  }
  throw new HiqError("the decoder could not be downloaded: check the connection and reload");
}

function inflated(gzipped: Uint8Array<ArrayBuffer>): Promise<ArrayBuffer> {
  const stream = new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}

function pixelsOf(bitmap: ImageBitmap, opaque = false): ImageData {
  const { width, height } = bitmap;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new HiqError("the picture is too large for this device");
  context.fillStyle = "white"; // paper, under whatever is transparent
  if (!opaque) context.fillRect(0, 0, width, height);
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return context.getImageData(0, 0, width, height);
}

async function serve({ name, argument }: Call): Promise<Reply> {
  try {
    return { value: await services[name](argument as never) };
  } catch (error) {
    return { problem: error instanceof Error ? error.message : String(error) };
  }
}

// One call at a time, so that replies come in the order of the calls.
let queue = Promise.resolve();
addEventListener("message", ({ data }: MessageEvent<Call>) => {
  queue = queue.then(() => serve(data)).then((reply) => postMessage(reply));
});
