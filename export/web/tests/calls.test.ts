/** Calls that overlap or go wrong, and what works after them. */

import { afterEach, describe, expect, test, vi } from "vitest";
import { decode, HiqError, join, Scanner } from "hiq-web";
import { framesOf, payloadsIn, sceneNamed, scenes } from "./scenes.ts";
import { defaultClassifiers } from "./vectors.ts";

const classifiers = await defaultClassifiers();
const [threeLayers] = classifiers.filter(({ layers }) => layers === 3);
const [image] = await framesOf("3 layers");
const { printed } = sceneNamed("3 layers");

afterEach(() => vi.restoreAllMocks());

describe("overlapping calls", () => {
  test("of decode each get their own codes", async () => {
    const stills = scenes.filter(({ group }) => group === "stills");
    const images = await Promise.all(stills.map(({ name }) => framesOf(name)));
    const results = await Promise.all(images.map(([each]) => decode(each, classifiers)));
    expect(results.map(payloadsIn)).toEqual(stills.map((each) => each.printed));
  });

  test("of two scanners add up apart, in the order of the calls", async () => {
    const names = ["soft bits add up", "dense frames add up"];
    const bursts = await Promise.all(names.map(framesOf));
    const scans = bursts.map((frames) => {
      const scanner = new Scanner(classifiers);
      return Promise.all(frames.map((frame) => scanner.add(frame)));
    });
    for (const [index, scan] of (await Promise.all(scans)).entries()) {
      const { python } = sceneNamed(names[index]);
      expect(scan.map(({ frames }) => frames)).toEqual([1, 2, 3]);
      expect(scan.map(payloadsIn)).toEqual(python.map((codes) => codes.map((c) => c.payload)));
    }
  });

  test("leave a reset in its place", async () => {
    const [first, second] = await framesOf("blocks add up");
    const scanner = new Scanner(classifiers);
    const before = scanner.add(first);
    scanner.reset();
    expect(await scanner.add(second)).toMatchObject({ blocksRead: 16, frames: 1 });
    expect(await before).toMatchObject({ blocksRead: 16, frames: 1 });
  });

  test("let join run while decode waits for a graph", async () => {
    const name = "dense, backward";
    const parts = await Promise.all((await framesOf(name)).map((f) => decode(f, classifiers)));
    const llr = threeLayers.llr.bind(threeLayers);
    let joined: string[] = [];
    vi.spyOn(threeLayers, "llr").mockImplementationOnce((grid) => {
      joined = payloadsIn(join(parts));
      return llr(grid);
    });
    expect(payloadsIn(await decode(image, classifiers))).toEqual(printed);
    expect(joined).toEqual(sceneNamed(name).printed);
  });

  test("refuse an image whose buffer is transferred before its turn", async () => {
    const data = new Uint8Array(image.data);
    const [earlier, later] = [image, { ...image, data }].map((each) => decode(each, classifiers));
    structuredClone(data, { transfer: [data.buffer] });
    await expect(later).rejects.toThrow(HiqError);
    expect(payloadsIn(await earlier)).toEqual(printed);
  });
});

describe("errors", () => {
  test.each([
    [10, 10, 300],
    [0, 0, 0],
    [2.5, 2, 20],
    [-1, -1, 4],
  ])("%d by %d pixels in %d bytes are refused, and a scan goes on", async (width, height, size) => {
    const wrong = { width, height, data: new Uint8Array(size) };
    const error = new HiqError(`${size} bytes are not ${width} by ${height} RGBA pixels`);
    await expect(decode(wrong, classifiers)).rejects.toThrow(error);
    const scanner = new Scanner(classifiers);
    await scanner.add(image);
    await expect(scanner.add(wrong)).rejects.toThrow(error);
    expect(await scanner.add(image)).toMatchObject({ frames: 2 });
  });

  test("an unknown encoding is refused", async () => {
    const [options, message] = [{ encoding: "klingon" }, /^unknown encoding 'klingon': give/];
    await expect(decode(image, classifiers, options)).rejects.toThrow(message);
    expect(() => new Scanner(classifiers, options)).toThrow(message);
    expect(() => join([], options)).toThrow(HiqError);
  });

  test("every layer count needs a classifier, and its first is used", async () => {
    const fewer = classifiers.filter(({ layers }) => layers !== 2);
    const error = new HiqError("no classifier for 2-layer symbols was given");
    await expect(decode(image, fewer)).rejects.toThrow(error);
    expect(() => new Scanner(fewer)).toThrow(error);

    const others = await defaultClassifiers();
    const unused = others.map((each) => vi.spyOn(each, "llr"));
    expect(payloadsIn(await decode(image, [...classifiers, ...others]))).toEqual(printed);
    for (const llr of unused) expect(llr).not.toHaveBeenCalled();
  });

  test("a graph's error reaches the caller, and a scan keeps its blocks", async () => {
    const [first, second] = await framesOf("blocks add up");
    const scanner = new Scanner(classifiers);
    await scanner.add(first);
    const error = new Error("the graph broke");
    vi.spyOn(threeLayers, "llr").mockRejectedValueOnce(error).mockRejectedValueOnce(error);
    await expect(scanner.add(second)).rejects.toBe(error);
    await expect(decode(image, classifiers)).rejects.toBe(error);
    expect(await scanner.add(second)).toMatchObject({ blocksRead: 17 });
    expect(payloadsIn(await decode(image, classifiers))).toEqual(printed);
  });

  test("a core that runs out of memory is replaced", async () => {
    const instantiate = vi.spyOn(WebAssembly, "instantiate");
    const scanner = new Scanner(classifiers);
    // The room that this frame leaves will hold it again, but not the work on a code.
    const [largest] = await framesOf("the largest");
    await scanner.add({ ...largest, data: new Uint8Array(largest.data.length) });
    const { exports } = (await instantiate.mock.results[0].value) as WebAssembly.Instance;
    const memory = exports.memory as WebAssembly.Memory;
    memory.grow(2 ** 16 - memory.buffer.byteLength / 2 ** 16);

    const huge = { width: 4000, height: 4000, data: new Uint8Array(64e6) };
    await expect(scanner.add(huge)).rejects.toThrow(/not enough memory/);
    await expect(scanner.add(largest)).rejects.toThrow(/lack of memory/);
    expect(payloadsIn(await scanner.add(image))).toEqual(printed);
  });
});
