import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InferenceSession, Tensor } from "onnxruntime-web/wasm";
import { expect, test } from "vitest";
import { Classifier, HiqError } from "hiq-web";
import { CHECKPOINTS, deviations, largest, vectorPath, vectors } from "./vectors.ts";

const cases = vectors("models") as ({ name: string; version: number; tolerance: number } & Record<
  "samples" | "white" | "torch" | "onnxruntime",
  Float32Array
>)[];
const shipped = readdirSync(CHECKPOINTS).filter((file) => file.endsWith(".onnx"));

test.for(shipped)("%s gives what torch and onnxruntime give", async (file, { annotate }) => {
  const bytes = readFileSync(join(CHECKPOINTS, file));
  const classifier = await Classifier.load(bytes);
  const session = await InferenceSession.create(bytes);
  const own = cases.filter(({ name }) => `${name}.onnx` === file);
  const errors: number[] = [];
  for (const { version, samples, white, torch, onnxruntime } of own) {
    const size = 17 + 4 * version;
    const { llr } = await session.run({
      samples: new Tensor(samples, [1, 3, size, size]),
      white: new Tensor(white, [1, 3]),
    });
    for (const expected of [torch, onnxruntime]) {
      errors.push(largest(deviations(llr.data as Float32Array, expected, 1)));
    }
    const planes = [0, 1, 2].map((i) => samples.subarray(i * size ** 2, (i + 1) * size ** 2));
    const layers = await classifier.llr({ samples: planes, size, version, white: [...white] });
    const clamped = torch.map((value) => Math.min(Math.max(value, -30), 30));
    expect(layers).toHaveLength(classifier.layers);
    errors.push(
      largest(
        deviations(
          layers.flatMap((plane) => [...plane]),
          clamped,
          1,
        ),
      ),
    );
  }
  await classifier.release();
  await annotate(`largest deviation ${largest(errors).toExponential(1)}`);
  expect(largest(errors)).toBeLessThan(own[0].tolerance);
});

const good = readFileSync(join(CHECKPOINTS, "cnn.onnx"));
const wrong = (name: string) => readFileSync(vectorPath(`${name}.onnx`));

test.each([
  ["empty", new Uint8Array(), /not a HiQ classifier/],
  ["cut short", good.subarray(0, 5000), /not an ONNX file, or is damaged/],
  ["a checkpoint", readFileSync(join(CHECKPOINTS, "cnn.safetensors")), /not an ONNX file/],
  ["text", Buffer.from("Hello, world\n".repeat(20)), /not an ONNX file/],
  ["someone else's", wrong("foreign"), /not a HiQ classifier/],
  ["newer", wrong("newer"), /contract version 99/],
  ["wrong about its layers", wrong("miscounted"), /one number for each layer/],
  ["for one size", wrong("one-size"), /exported for any size/],
])("a model that is %s is refused when it is loaded", async (_, bytes, message) => {
  await expect(Classifier.load(bytes)).rejects.toThrow(HiqError);
  await expect(Classifier.load(bytes)).rejects.toThrow(message);
});
