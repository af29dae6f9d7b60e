import { describe, expect, test } from "vitest";
import { decode, Scanner } from "hiq-web";
import { framesOf, payloadsIn, scenes } from "./scenes.ts";
import { defaultClassifiers, deviations, largest, toHex } from "./vectors.ts";

const classifiers = await defaultClassifiers();

test.each(scenes)("a scanner reads as Python does: $group, $name", async (scene) => {
  const scanner = new Scanner(classifiers);
  const read = new Set<string>();
  for (const [index, frame] of (await framesOf(scene.name)).entries()) {
    const { codes } = await scanner.add(frame);
    expect(codes).toHaveLength(scene.python[index].length);
    for (const [at, { corners, ...expected }] of scene.python[index].entries()) {
      const { corners: points, payload, ...fields } = codes[at];
      expect({ payload: toHex(payload), ...fields }).toEqual(expected);
      const coordinates = points.flatMap(({ x, y }) => [x, y]);
      expect(largest(deviations(coordinates, corners))).toBeLessThan(1);
      read.add(toHex(payload));
    }
  }
  expect([...read]).toEqual(scene.printed);
});

test.each(scenes.filter(({ frames }) => frames.length === 1))(
  "decode gives what is printed, or else a failure: $group, $name",
  async ({ name, printed }) => {
    const result = await decode((await framesOf(name))[0], classifiers);
    expect(payloadsIn(result)).toEqual(printed);
    expect(result.failure === null).toBe(printed.length > 0);
    expect(Object.keys(result).sort()).toEqual(["codes", "cutShort", "failure", "ms", "parts"]);
    expect(result.ms).toBeGreaterThan(0);
  },
);

test("a failure has its stage, cause and advice, and corners only if they are known", async () => {
  const { failure } = await decode((await framesOf("a gray copy"))[0], classifiers);
  expect(failure).toMatchObject({ stage: "payload", cause: "incomplete" });
  expect(failure?.advice).toBe("this is a gray copy: use the color original");
  expect(failure?.corners).toHaveLength(4);
  const blank = { width: 50, height: 50, data: new Uint8ClampedArray(10_000) };
  expect((await decode(blank, classifiers)).failure).toEqual({
    stage: "finders",
    reason: "no code found",
    cause: "absent",
    advice: "the image is nearly blank",
  });
});

test("a scanner reports its blocks, keeps them over an empty frame, and forgets on reset", async () => {
  const [first, second] = await framesOf("blocks add up");
  const scanner = new Scanner(classifiers);
  const { blocks, failure } = await scanner.add(first);
  expect(blocks.map((layer) => layer.map(Number).join(""))).toEqual(["011111", "111111", "111011"]);
  expect(failure?.reason).toBe("2 of 18 blocks are unreadable, in layers 1, 3");
  await scanner.add({ width: 50, height: 50, data: new Uint8Array(10_000) });
  expect(await scanner.add(second)).toMatchObject({ blocksRead: 17, blocksTotal: 18, frames: 3 });
  scanner.reset();
  expect(await scanner.add(second)).toMatchObject({ blocksRead: 16, frames: 1 });
});

test("a dense symbol's progress is one row of hundredths", async () => {
  const [frame] = await framesOf("dense, 3 layers");
  const { blocks, blocksRead, blocksTotal } = await new Scanner(classifiers).add(frame);
  expect([blocks, blocksRead, blocksTotal]).toEqual([[Array(100).fill(true)], 100, 100]);
});

test.each([
  ["Cyrillic", undefined, "Äà"],
  ["Cyrillic", "windows-1251", "Да"],
  ["Cyrillic", "utf-16le", "\ue0c4"],
  ["Cyrillic", "utf-8", null],
  ["guessed Windows-1252", "latin1", "naïve €5"],
  ["private use", "gb18030", null],
  ["big5", "windows-1251", "中文"],
])("the text of %s with the encoding %s is %s", async (name, encoding, text) => {
  const [image] = await framesOf(name);
  expect((await decode(image, classifiers, { encoding })).codes[0].text).toBe(text);
  expect((await new Scanner(classifiers, { encoding }).add(image)).codes[0].text).toBe(text);
});

describe("odd images", () => {
  test.each([
    [1, 1],
    [500, 1],
    [2, 700],
    [47, 47],
    [40_000, 3],
    [640, 480],
  ])("noise of %i by %i pixels gives no code", async (width, height) => {
    let state = width;
    const noise = () => (state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 24;
    // One byte in, as a view into a larger buffer may be.
    const data = new Uint8Array(4 * width * height + 1).map(noise).subarray(1);
    expect(await decode({ width, height, data }, classifiers)).toMatchObject({ codes: [] });
  });

  test.each([
    [2, false],
    [12, true],
  ])("%i bare finders a side: the search is cut short: %s", async (across, cutShort) => {
    const side = 28 * across;
    const ring = (at: number) => Math.abs(((at >> 1) % 14) - 7);
    const data = new Uint8Array(4 * side * side).map((_, i) => {
      const [x, y] = [(i >> 2) % side, Math.floor((i >> 2) / side)];
      return [0, 1, 3].includes(Math.max(ring(x), ring(y))) ? 0 : 255;
    });
    const image = { width: side, height: side, data };
    expect(await decode(image, classifiers)).toMatchObject({ codes: [], cutShort });
    expect(await new Scanner(classifiers).add(image)).toMatchObject({ codes: [], cutShort });
  });
});
