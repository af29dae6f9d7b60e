/** Takes stills beside the preview, while the code in it is too small. */

import type { Progress } from "../hiq/index.ts";
import type { Camera } from "./camera.ts";
import { Shutter } from "./shutter.ts";
import { StillSchedule } from "./still_schedule.ts";

// A later still may show a code that the user has left.
const LONGEST_SHUTTER_MS = 6000;
// Android stops the preview for a still, and may not start it again after one that failed.
const LONGEST_FREEZE_MS = 3000;

/** The names of cameras on which a still hung, stopped the preview or was too much to decode. */
const unfitCameras = new Set<string>();

/** Nothing here throws, and the scan never waits for the shutter. */
export class Stills {
  private readonly schedule = new StillSchedule();
  private readonly shutter: Shutter;
  private state: "idle" | "preparing" | "taking" | "taken" = "idle";
  private uncollected: ImageBitmap | null = null;
  private partsRead = 0;
  /** True from a press of the shutter until the preview has moved after it. */
  private isPreviewAtRisk = false;

  /** Stills end with `signal`. `reopenCamera` is called if one freezes or ends the preview. */
  constructor(
    private readonly camera: Camera,
    private readonly signal: AbortSignal,
    private readonly reopenCamera: () => void,
  ) {
    this.shutter = new Shutter(camera.track);
    signal.addEventListener("abort", () => this.collect()?.close());
    camera.track.addEventListener("ended", () => this.rescuePreview());
  }

  get isTaking(): boolean {
    return this.state === "taking" && this.isPossible;
  }

  /** Notes what a preview frame gave, and starts a still if one is due. */
  noteFrame(frame: ImageBitmap, { failure, parts }: Progress): void {
    this.partsRead = parts.length;
    const isDue = this.schedule.noteFrame(failure?.cause === "small", performance.now());
    if (isDue && this.isPossible && this.state === "idle") {
      void this.take(Math.max(frame.width, frame.height));
    }
  }

  /** Hands over a still that has arrived. The caller must `read` and close it. */
  collect(): ImageBitmap | null {
    const still = this.uncollected;
    this.uncollected = null;
    return still;
  }

  /** What `scan` makes of a still, or null if it fails. */
  async read(
    still: ImageBitmap,
    scan: (picture: ImageBitmap) => Promise<Progress>,
  ): Promise<Progress | null> {
    try {
      const progress = await scan(still);
      this.pause(progress.parts.length > this.partsRead);
      return progress;
    } catch (error) {
      if (!this.signal.aborted) this.giveUp(error);
      return null;
    }
  }

  private get isPossible(): boolean {
    return "ImageCapture" in window && !unfitCameras.has(this.camera.track.label);
  }

  private async take(previewSidePx: number): Promise<void> {
    this.state = "preparing";
    const shot = this.shutter
      .take(previewSidePx, () => {
        this.state = "taking";
        this.isPreviewAtRisk = true;
      })
      .catch((error: unknown) => {
        console.warn("The camera took no still.", error);
        return null;
      });
    const isInTime = await settlesWithin(shot, LONGEST_SHUTTER_MS);
    if (isInTime && !this.signal.aborted) {
      this.uncollected = await shot;
      if (this.uncollected) this.state = "taken";
      else this.pause(false);
    } else {
      void shot.then((unwanted) => unwanted?.close());
      if (!this.signal.aborted) this.giveUp("A still took too long.");
    }
    if (this.isPreviewAtRisk) await this.watchPreview();
  }

  private async watchPreview(): Promise<void> {
    const moves = await settlesWithin(this.camera.previewMoves(), LONGEST_FREEZE_MS);
    if (moves) this.isPreviewAtRisk = false;
    // A hidden page gets no frames, so it is judged once it is on show again.
    else if (document.hidden) requestAnimationFrame(() => void this.watchPreview());
    else this.rescuePreview();
  }

  private rescuePreview(): void {
    if (!this.isPreviewAtRisk || this.signal.aborted) return;
    this.giveUp("A still stopped the preview.");
    this.reopenCamera();
  }

  private pause(helped: boolean): void {
    this.schedule.noteStill(helped, performance.now());
    this.state = "idle";
  }

  private giveUp(why: unknown): void {
    console.warn("This camera will take no more stills.", why);
    unfitCameras.add(this.camera.track.label);
  }
}

function settlesWithin(promise: Promise<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const settle = () => resolve(true);
    promise.then(settle, settle);
    setTimeout(() => resolve(false), ms);
  });
}
