/** Opens what generate/vectors.py wrote, and the shipped models. */

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { env } from "onnxruntime-web/wasm";
import sharp from "sharp";
import { Classifier, type Image } from "hiq-web";

const GENERATED = resolve(import.meta.dirname, "../generated");
export const CHECKPOINTS = resolve(import.meta.dirname, "../../../checkpoints");

const runtime = createRequire(import.meta.url).resolve(
  "onnxruntime-web/ort-wasm-simd-threaded.wasm",
);
env.wasm.wasmBinary = readFileSync(runtime);
env.wasm.numThreads = 1;

export function vectorPath(name: string): string {
  return join(GENERATED, "vectors", name);
}

export function vectors(topic: string): unknown {
  return JSON.parse(readFileSync(vectorPath(`${topic}.json`), "utf8"), (_, value: unknown) => {
    const { float32 } = (value ?? {}) as { float32?: string };
    return float32
      ? new Float32Array(new Uint8Array(Buffer.from(float32, "base64")).buffer)
      : value;
  });
}

export const toHex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");

/** |actual - expected| / (1 + `relative` |expected|), for each entry. */
export function deviations(actual: ArrayLike<number>, expected: ArrayLike<number>, relative = 0) {
  if (actual.length !== expected.length) throw new Error("the lengths differ");
  return Array.from(actual, (value, i) => {
    return Math.abs(value - expected[i]) / (1 + relative * Math.abs(expected[i]));
  });
}

export const largest = (values: number[]) => values.reduce((a, b) => Math.max(a, b));

export async function openPicture(path: string): Promise<Image> {
  const picture = sharp(path).autoOrient().flatten({ background: "white" }).toColourspace("srgb");
  const { data, info } = await picture.ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, data };
}

export async function defaultClassifiers(): Promise<Classifier[]> {
  const classifiers: Classifier[] = [];
  for (const name of readdirSync(join(GENERATED, "models"))) {
    classifiers.push(await Classifier.load(readFileSync(join(GENERATED, "models", name))));
  }
  return classifiers;
}
