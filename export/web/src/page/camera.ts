/** The camera, set up for small codes, and plain words for the ways in which it can fail. */

import { nearestFocusCm, startingZoom } from "./focus.ts";

export const NEEDS_HTTPS =
  "The camera works only on a page served over HTTPS. You can still choose a photo.";
const NO_CAMERA = "No camera was found. You can still choose a photo.";
const PROBLEMS: Partial<Record<string, string>> = {
  NotAllowedError:
    "The camera was refused. Allow it in this site's settings and try again, or choose a photo.",
  NotFoundError: NO_CAMERA,
  OverconstrainedError: NO_CAMERA,
  NotReadableError: "The camera is busy. Close other apps that use it, and try again.",
};

const MOST_ZOOM = 8;
// Zoom gives a code as many pixels as a larger frame would, and leaves the decoder a quarter of the
// work.
const ZOOMED_FRAME = { width: { ideal: 1920 }, height: { ideal: 1080 } };
const UNZOOMED_FRAME = { width: { ideal: 3840 }, height: { ideal: 2160 } };

interface Adjustments {
  torch?: boolean;
  zoom?: number;
}

interface Capabilities {
  torch?: boolean;
  zoom?: Partial<ZoomRange>;
  focusDistance?: { min?: number };
}

export interface ZoomRange {
  min: number;
  max: number;
  step?: number;
  /** Phones count in magnifications. Webcams have units of their own, such as 100 to 400. */
  magnifies: boolean;
}

export class Camera {
  private adjustments: Adjustments = {};

  private constructor(
    private readonly video: HTMLVideoElement,
    readonly track: MediaStreamTrack,
  ) {}

  /** Shows the camera in `video` until `signal` aborts. Without a `lens`, it is the back one. */
  static async open(video: HTMLVideoElement, signal: AbortSignal, lens = ""): Promise<Camera> {
    if (!isSecureContext) throw new Error(NEEDS_HTTPS);
    try {
      const which = lens ? { deviceId: { exact: lens } } : { facingMode: "environment" };
      const stream = await streamWithZoom({ ...which, ...ZOOMED_FRAME });
      const [track] = stream.getVideoTracks();
      if (signal.aborted) track.stop();
      signal.throwIfAborted();
      signal.addEventListener("abort", () => track.stop());
      const camera = new Camera(video, track);
      await camera.magnify();
      signal.throwIfAborted();
      video.srcObject = stream;
      await video.play();
      return camera;
    } catch (cause) {
      const known = cause instanceof DOMException ? PROBLEMS[cause.name] : undefined;
      throw new Error(known ?? "The camera could not start. You can still choose a photo.", {
        cause,
      });
    }
  }

  /** Whether the user has allowed the camera already. */
  static async isAllowed(): Promise<boolean> {
    try {
      return (await navigator.permissions.query({ name: "camera" })).state === "granted";
    } catch {
      return false; // not every browser tells
    }
  }

  /** Every camera of the device. They have names only while one is open. */
  static async lenses(): Promise<MediaDeviceInfo[]> {
    const devices = await navigator.mediaDevices.enumerateDevices();
    return devices.filter(({ kind, deviceId }) => kind === "videoinput" && deviceId);
  }

  get settings(): { deviceId?: string } & Adjustments {
    return { ...this.track.getSettings(), ...this.adjustments };
  }

  get hasTorch(): boolean {
    return Boolean(this.capabilities.torch);
  }

  /** Null if the browser does not tell. */
  get nearestFocusCm(): number | null {
    return nearestFocusCm(this.capabilities.focusDistance);
  }

  get zoomRange(): ZoomRange | null {
    const { min = 0, max = 0, step } = this.capabilities.zoom ?? {};
    const magnifies = min > 0 && min <= 1;
    if (max <= min) return null;
    return { min, max: magnifies ? Math.min(max, MOST_ZOOM) : max, step, magnifies };
  }

  async adjust(change: Adjustments): Promise<void> {
    // Each call replaces the last, and Chromium refuses one that also names the frame's size.
    const advanced = Object.entries({ ...this.adjustments, ...change }).map(([name, value]) => {
      return { [name]: value };
    });
    await this.track.applyConstraints({ advanced });
    Object.assign(this.adjustments, change);
  }

  async nextFrame(): Promise<ImageBitmap> {
    do {
      await new Promise(requestAnimationFrame); // which also rests while the page is hidden
      if (this.track.readyState === "ended") throw new Error("The camera stopped.");
    } while (this.video.readyState < HTMLMediaElement.HAVE_CURRENT_DATA);
    return createImageBitmap(this.video);
  }

  /** Resolves when the preview shows a new frame, which a frozen one never does. */
  async previewMoves(): Promise<void> {
    await new Promise((resolve) => this.video.requestVideoFrameCallback(resolve));
  }

  private get capabilities(): Capabilities {
    const track: Partial<MediaStreamTrack> = this.track; // older Firefox has no such method
    return (track.getCapabilities?.() ?? {}) as object;
  }

  private async magnify(): Promise<void> {
    const range = this.zoomRange;
    const zoom = startingZoom(this.nearestFocusCm);
    try {
      if (range?.magnifies) await this.adjust({ zoom: Math.min(zoom, range.max) });
      else await this.track.applyConstraints(UNZOOMED_FRAME);
    } catch (error) {
      console.warn("The camera keeps its first settings.", error);
    }
  }
}

/** Chromium hides a zoom that was not asked for here. A user may refuse it, yet allow the camera. */
async function streamWithZoom(video: MediaTrackConstraints): Promise<MediaStream> {
  const zoomed = { ...video, zoom: true };
  try {
    return await navigator.mediaDevices.getUserMedia({ video: zoomed });
  } catch (error) {
    if (!(await Camera.isAllowed())) throw error;
    return navigator.mediaDevices.getUserMedia({ video });
  }
}
