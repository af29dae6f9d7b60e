/** The scenes of generate/image_cases.py. */

import type { Code, Image, Result } from "hiq-web";
import { openPicture, toHex, vectorPath, vectors } from "./vectors.ts";

/** Payloads are in hex. */
interface Scene {
  group: string;
  name: string;
  frames: string[];
  printed: string[];
  /** The codes of each frame. */
  python: (Omit<Code, "payload" | "corners"> & { payload: string; corners: Float32Array })[][];
}

export const scenes = vectors("images") as Scene[];

export function sceneNamed(name: string): Scene {
  const scene = scenes.find((each) => each.name === name);
  if (!scene) throw new Error(`no scene is named "${name}"`);
  return scene;
}

export function framesOf(name: string): Promise<Image[]> {
  return Promise.all(sceneNamed(name).frames.map((file) => openPicture(vectorPath(file))));
}

export const payloadsIn = ({ codes }: Result) => codes.map(({ payload }) => toHex(payload));
