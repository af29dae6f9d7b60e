import { expect, test } from "vitest";
import { decode, HiqError, join, type Result } from "hiq-web";
import { framesOf, payloadsIn, sceneNamed, scenes } from "./scenes.ts";
import { defaultClassifiers } from "./vectors.ts";

const classifiers = await defaultClassifiers();

async function resultsOf(name: string): Promise<Result[]> {
  return Promise.all((await framesOf(name)).map((frame) => decode(frame, classifiers)));
}

test.each(scenes.filter(({ group }) => group === "parts"))(
  "results that a worker has posted join as Python's frames do: $name",
  async ({ name, printed, python }) => {
    const joined = join(structuredClone(await resultsOf(name)));
    expect(payloadsIn(joined)).toEqual(printed);
    const expected = python.flat().map(({ text, rate, doubtful }) => ({ text, rate, doubtful }));
    expect(joined.codes).toMatchObject(expected);
    expect(joined.failure === null).toBe(printed.length > 0);
  },
);

test("a part has its place in the series, and its segments", async () => {
  const [, { parts, failure }] = await resultsOf("ordinary, with a label");
  const data = new TextEncoder().encode("Grüße ".repeat(3));
  expect(parts).toMatchObject([{ number: 2, count: 2, symbol: { payload: data, text: null } }]);
  expect(parts[0].share).toEqual({
    segments: [{ mode: 4, data, eci: null }],
    series: { parts: 2, layers: 1, parity: 7, check: null },
    position: 1,
  });
  expect(failure).toEqual({
    stage: "payload",
    reason: "only 1 of its 2 parts read, and part 1 is missing",
    cause: "parts",
    advice: "read all the parts together",
  });
});

test.each(["standard, backward", "dense, backward"])(
  "parts that are left over keep every field, and join later: %s",
  async (name) => {
    const [first, ...rest] = await resultsOf(name);
    expect(BigInt(first.parts[0].share.series?.check ?? 0)).toBeGreaterThan(2n ** 53n);
    const waiting = join([first, first]);
    expect(waiting).toEqual({ ...first, ms: 2 * first.ms });
    expect(payloadsIn(join([waiting, ...rest]))).toEqual(sceneNamed(name).printed);
  },
);

test("a part whose bytes were changed makes no payload", async () => {
  const results = await resultsOf("standard, backward");
  results[0].parts[0].share.segments[0].data[0] ^= 1;
  expect(join(results)).toMatchObject({ codes: [], failure: { cause: "mixed" } });
});

test("join decodes text in the encoding that it is given", async () => {
  const results = await resultsOf("ordinary, with a label");
  expect(join(results, { encoding: "windows-1251" }).codes[0].text).toBe("GrГјГџe ".repeat(6));
  expect(join(results).codes[0].text).toBe("Grüße ".repeat(6));
});

test("join keeps codes, and beside them only a failure that was located", async () => {
  const [[read], [gray]] = [await resultsOf("empty"), await resultsOf("a gray copy")];
  const blank = await decode({ width: 1, height: 1, data: new Uint8Array(4) }, classifiers);
  expect(join([])).toEqual({ codes: [], parts: [], failure: null, cutShort: false, ms: 0 });
  expect(join([blank, { ...blank, cutShort: true }])).toMatchObject({
    failure: blank.failure,
    cutShort: true,
  });
  expect(join([blank, read])).toMatchObject({ codes: read.codes, failure: null });
  expect(join([blank, gray, read])).toMatchObject({ codes: read.codes, failure: gray.failure });
});

test("a part that cannot be is refused", async () => {
  const [result] = await resultsOf("standard, backward");
  const parts = [{ ...result.parts[0], number: 0 }];
  expect(() => join([{ ...result, parts }])).toThrow(HiqError);
});
