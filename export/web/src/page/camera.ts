/** The back camera, and plain words for the ways in which it can fail. */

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

export class Camera {
  private constructor(
    private readonly video: HTMLVideoElement,
    private readonly track: MediaStreamTrack,
  ) {}

  /** Shows the camera in `video` until `signal` aborts. */
  static async open(video: HTMLVideoElement, signal: AbortSignal): Promise<Camera> {
    if (!isSecureContext) throw new Error(NEEDS_HTTPS);
    try {
      const stream = await navigator.mediaDevices.getUserMedia({
        video: { facingMode: "environment", width: { ideal: 1920 }, height: { ideal: 1080 } },
      });
      const [track] = stream.getVideoTracks();
      if (signal.aborted) track.stop();
      signal.throwIfAborted();
      signal.addEventListener("abort", () => track.stop());
      video.srcObject = stream;
      await video.play();
      return new Camera(video, track);
    } catch (cause) {
      const known = cause instanceof DOMException ? PROBLEMS[cause.name] : undefined;
      throw new Error(known ?? "The camera could not start. You can still choose a photo.", {
        cause,
      });
    }
  }

  /** Whether opening the camera would ask the user nothing. */
  static async isAllowed(): Promise<boolean> {
    try {
      return (await navigator.permissions.query({ name: "camera" })).state === "granted";
    } catch {
      return false; // not every browser tells
    }
  }

  get hasTorch(): boolean {
    const track: Partial<MediaStreamTrack> = this.track;
    return Boolean((track.getCapabilities?.() as { torch?: boolean } | undefined)?.torch);
  }

  setTorch(torch: boolean): Promise<void> {
    const advanced = [{ torch } as MediaTrackConstraintSet];
    return this.track.applyConstraints({ ...this.track.getConstraints(), advanced });
  }

  async nextFrame(): Promise<ImageBitmap> {
    do {
      await new Promise(requestAnimationFrame); // which also rests while the page is hidden
      if (this.track.readyState === "ended") throw new Error("The camera stopped.");
    } while (this.video.readyState < HTMLMediaElement.HAVE_CURRENT_DATA);
    return createImageBitmap(this.video);
  }
}
