import { defineConfig } from "vitest/config";
import { gzippedRuntime, offline } from "./vite_plugins.ts";

export default defineConfig({
  base: "./", // so that the page works from any folder of a site
  build: { assetsInlineLimit: 0, modulePreload: false, target: "es2022" },
  plugins: [offline("src/offline/service_worker.ts")],
  worker: { format: "es", plugins: () => [gzippedRuntime()] },
  preview: { host: "127.0.0.1" },
  server: { host: "127.0.0.1" },
  test: {
    testTimeout: 180_000,
    maxWorkers: "100%",
    // Node runs the built library as it is, just as it would for a user.
    server: { deps: { external: [/build\/hiq\.js$/] } },
  },
});
