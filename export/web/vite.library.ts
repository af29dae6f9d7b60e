import { defineConfig } from "vite";

/** The decoder alone, as one readable module. */
export default defineConfig({
  build: {
    lib: { entry: "src/hiq/index.ts", formats: ["es"], fileName: "hiq" },
    outDir: "build",
    minify: false,
    target: "es2022",
    rolldownOptions: { external: [/^onnxruntime-web/] },
  },
});
