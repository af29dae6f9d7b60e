/**
 * The download, and the time per 1080p frame in headless Chromium beside Python's on the same frames.
 *
 * A frame's time is the page's own: from posting a bitmap to the built worker until its reply.
 */

import { readdirSync, readFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import type { Progress } from "../src/hiq/index.ts";
import type { Call } from "../src/page/worker.ts";
import { DIST, launch, serve } from "../tests/chromium.ts";
import { DATA, type Entry, manifest, NEEDS_DATA, pythonResults } from "../tests/outside_data.ts";

const SETS = ["rendered-office", "rendered-dense", "rendered-rough", "rendered-burst"];
const PASSES = 5; // each frame's best counts, as other work on the machine only ever adds time
const PARTS: Partial<Record<string, string>> = { ".bin": "onnxruntime", ".onnx": "models" };

declare global {
  interface Window {
    call: (call: Call) => Promise<Progress>;
  }
}

const files = readdirSync(DIST, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map((entry) => join(entry.parentPath, entry.name));

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function printDownload(): void {
  const kilobytes = (part: string | null, size: (bytes: Buffer) => number) => {
    const chosen = files.filter((file) => !part || (PARTS[extname(file)] ?? "page") === part);
    return Math.round(chosen.reduce((sum, file) => sum + size(readFileSync(file)), 0) / 1000);
  };
  const rows = ["onnxruntime", "models", "page", null].map((part) => ({
    download: part ?? "all",
    kB: kilobytes(part, (bytes) => bytes.length),
    "kB if the host compresses": kilobytes(part, (bytes) =>
      Math.min(gzipSync(bytes).length, bytes.length),
    ),
  }));
  console.table(rows);
}

/** Returns the milliseconds until the decoder is ready. */
function startWorker(page: Page): Promise<number> {
  const script = files.map((file) => basename(file)).find((name) => name.startsWith("worker-"));
  return page.evaluate(`(async () => {
    const start = performance.now();
    const worker = new Worker("assets/${script ?? ""}", { type: "module" });
    window.call = (call) => new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => ("problem" in data ? reject : resolve)(data.problem ?? data.value);
      worker.postMessage(call, call.argument ? [call.argument] : []);
    });
    await call({ name: "start" });
    return performance.now() - start;
  })()`);
}

/** With `erase`, the code is painted over first. */
function timeFrame(page: Page, { files, corners }: Entry, erase: boolean) {
  const input = {
    file: readFileSync(files[0]).toString("base64"),
    outline: erase ? corners?.[0] : [],
  };
  return page.evaluate(async ({ file, outline }) => {
    const photo = await createImageBitmap(
      new Blob([Uint8Array.from(atob(file), (c) => c.charCodeAt(0))]),
    );
    const canvas = new OffscreenCanvas(photo.width, photo.height);
    const context = canvas.getContext("2d");
    if (context) {
      context.drawImage(photo, 0, 0);
      context.fillStyle = "#ccc";
      for (const [x, y] of outline ?? []) context.lineTo(x, y);
      context.fill();
    }
    const frame = canvas.transferToImageBitmap();
    await window.call({ name: "reset", argument: null });
    const start = performance.now();
    const { codes } = await window.call({ name: "scanFrame", argument: frame });
    return { ms: performance.now() - start, read: codes.length };
  }, input);
}

async function timeSet(page: Page, entries: Entry[], erase = false) {
  const best = entries.map(() => Infinity);
  const python = entries.map(() => Infinity);
  let read = 0;
  for (let pass = 0; pass < PASSES; pass++) {
    for (const [index, entry] of entries.entries()) {
      const frame = await timeFrame(page, entry, erase);
      best[index] = Math.min(best[index], frame.ms);
      if (!pass) read += frame.read;
    }
    const results = erase ? [] : await pythonResults(entries);
    results.forEach(({ ms }, index) => (python[index] = Math.min(python[index], ms)));
  }
  return {
    read: `${read} of ${entries.length}`,
    "median ms": Math.round(median(best)),
    "slowest ms": Math.round(Math.max(...best)),
    ...(!erase && {
      "Python's median ms": Math.round(median(python)),
      ratio: Number((median(best) / median(python)).toFixed(1)),
    }),
  };
}

async function printTimes(): Promise<void> {
  const browser = await launch();
  const site = await serve();
  try {
    const page = await browser.newPage({ serviceWorkers: "block" });
    await page.route("**/index-*.js", (route) => route.abort()); // it would start a second worker
    await page.goto(site.address);
    console.log(
      `Chromium ${browser.version()}: ready in ${Math.round(await startWorker(page))} ms`,
    );
    const rows = [];
    for (const set of SETS) {
      const firstFrames = manifest(set).map((entry) => ({
        ...entry,
        files: entry.files.slice(0, 1),
      }));
      rows.push({ frames: set, ...(await timeSet(page, firstFrames)) });
    }
    rows.push({ frames: "no code", ...(await timeSet(page, manifest(SETS[0]), true)) });
    console.table(rows);
  } finally {
    await browser.close();
    await site.close();
  }
}

printDownload();
if (DATA) await printTimes();
else console.log(`The time per frame ${NEEDS_DATA}`);
