/** One still from a live camera, as large as the page can read, and without flash. */

import { MOST_PIXELS_READ, openPhoto } from "./photo.ts";

// A still must have this many times the preview's pixels across to be worth taking.
const LEAST_GAIN = 1.2;

export class Shutter {
  /** The longer side of the last still, in pixels. A camera may give less than it offers. */
  private lastSidePx?: number;

  constructor(private readonly track: MediaStreamTrack) {}

  /**
   * Takes a still, and calls `onPress` as the shutter goes. Returns null, without a press, if the
   * still would be no finer than a preview whose longer side is `previewSidePx`.
   */
  async take(previewSidePx: number, onPress: () => void): Promise<ImageBitmap | null> {
    const capture = new ImageCapture(this.track);
    const settings = photoSettings(await capture.getPhotoCapabilities());
    const { imageWidth = Infinity, imageHeight = Infinity } = settings;
    const sidePx = this.lastSidePx ?? Math.max(imageWidth, imageHeight);
    if (sidePx < LEAST_GAIN * previewSidePx || this.track.readyState === "ended") return null;
    onPress();
    const still = await openPhoto(await capture.takePhoto(settings));
    this.lastSidePx = Math.max(still.width, still.height);
    return still;
  }
}

/** Chromium refuses any setting that the camera does not offer, even a flash that is off. */
export function photoSettings(offered: PhotoCapabilities): PhotoSettings {
  const { imageWidth: widths, imageHeight: heights, fillLightMode } = offered;
  const noFlash: PhotoSettings = fillLightMode?.includes("off") ? { fillLightMode: "off" } : {};
  if (!widths?.max || !heights?.max) return noFlash;
  const scale = Math.min(Math.sqrt(MOST_PIXELS_READ / (widths.max * heights.max)), 1);
  return {
    ...noFlash,
    imageWidth: Math.max(Math.floor(scale * widths.max), widths.min ?? 0),
    imageHeight: Math.max(Math.floor(scale * heights.max), heights.min ?? 0),
  };
}
