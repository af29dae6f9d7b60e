import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Plugin } from "vite";

/**
 * Makes `import url from "x.wasm?gzip"` the address of a compressed copy, and ships no other.
 * Many static hosts send WebAssembly as it is, which is four times the download.
 */
export function gzippedRuntime(): Plugin {
  return {
    name: "gzipped-runtime",
    enforce: "pre",
    // onnxruntime-web names its file in case no bytes are given, and Vite would ship that too.
    transform: (code, id) =>
      id.includes("onnxruntime-web/dist/")
        ? code.replace(/new URL\("ort-[\w-]+\.wasm",\s*import\.meta\.url\)/g, "location")
        : null,
    load(id) {
      if (!id.endsWith(".wasm?gzip")) return null;
      const source = gzipSync(readFileSync(id.replace("?gzip", "")), { level: 9 });
      const file = this.emitFile({ type: "asset", name: "runtime.bin", source });
      return `export default import.meta.ROLLUP_FILE_URL_${file};`;
    },
  };
}

/** Builds the service worker, and tells it which files make up this version of the page. */
export function offline(entry: string): Plugin {
  const fileName = "service_worker.js";
  return {
    name: "offline",
    apply: "build",
    enforce: "post",
    buildStart() {
      this.emitFile({ type: "chunk", id: entry, fileName });
    },
    generateBundle(_, bundle) {
      const { [fileName]: worker, ...others } = bundle;
      const hash = createHash("sha256");
      for (const file of Object.values(others)) {
        hash.update(file.type === "chunk" ? file.code : file.source);
      }
      const build = { version: hash.digest("hex").slice(0, 16), files: Object.keys(others) };
      if (worker.type === "chunk")
        worker.code = `const BUILD=${JSON.stringify(build)};${worker.code}`;
    },
  };
}
