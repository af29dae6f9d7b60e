/** The scanner page: one activity at a time, from the camera or a photo to a result. */

import type { Code, Failure, Progress } from "../hiq/index.ts";
import { Camera, NEEDS_HTTPS } from "./camera.ts";
import { canZoomIn, hideControls, offerControls } from "./controls.ts";
import { Decoder } from "./decoder.ts";
import { find, onClick, onFilesChosen, onFilesDroppedOrPasted, sentence } from "./dom.ts";
import {
  isAboutParts,
  showFailure,
  showMessage,
  showPartsAfterStill,
  showProgress,
} from "./guidance.ts";
import { ModelDialog } from "./model_dialog.ts";
import { openPhoto } from "./photo.ts";
import { showResults } from "./results.ts";
import * as stage from "./stage.ts";
import { Stills } from "./stills.ts";

type View = "start" | "camera" | "photo" | "result";

const notice = find("#notice", HTMLElement);
const decoder = new Decoder();
const modelDialog = new ModelDialog(decoder);
let activity = new AbortController();
/** The one that the user chose, if it opened. */
let chosenLens = "";

function show(view: View, message = ""): void {
  document.body.dataset.view = view;
  find("#use-camera", HTMLElement).textContent = view === "result" ? "Scan again" : "Start camera";
  notice.textContent = message;
  notice.hidden = !message;
  hideControls();
}

/** Ends the current activity and runs another. The camera is on only while its activity runs. */
async function run(task: (signal: AbortSignal) => Promise<void> | void): Promise<void> {
  activity.abort();
  const current = (activity = new AbortController());
  try {
    await task(current.signal);
  } catch (error) {
    if (!current.signal.aborted) show("start", sentence(error));
  } finally {
    current.abort();
  }
}

/** With `otherLens`, which is empty for the back one, it keeps the blocks and parts that are in. */
async function scanCamera(signal: AbortSignal, otherLens?: string): Promise<void> {
  show("camera");
  stage.showLive();
  showMessage("Starting the camera…");
  const lens = otherLens ?? chosenLens;
  chosenLens = "";
  const camera = await Camera.open(stage.video, signal, lens);
  chosenLens = lens;
  await offerControls(camera, signal, (other) => run((next) => scanCamera(next, other)));
  showMessage("Loading the decoder…");
  await (otherLens === undefined ? decoder.call("reset") : decoder.ready);
  const { nearestFocusCm } = camera;
  const scan = (picture: ImageBitmap) => scanPicture(picture, signal);
  const stills = new Stills(camera, signal, () => void run((next) => scanCamera(next, lens)));
  for (;;) {
    const still = stills.collect();
    const picture = still ?? (await camera.nextFrame());
    try {
      const progress = await (still ? stills.read(still, scan) : scan(picture));
      signal.throwIfAborted();
      if (!progress) continue;
      if (progress.codes.length) {
        stage.showStill(picture, progress);
        conclude(progress.codes, progress.failure, progress.cutShort);
        return;
      }
      if (still) {
        // It has another size and view than the preview, so its outlines are not drawn.
        showPartsAfterStill(progress);
        continue;
      }
      stills.noteFrame(picture, progress);
      stage.showOutlines(new DOMRect(0, 0, picture.width, picture.height), progress);
      showProgress(progress, {
        canZoomIn: canZoomIn(),
        nearestFocusCm,
        isTakingStill: stills.isTaking,
      });
    } finally {
      picture.close();
    }
  }
}

/** Adds a frame or a still to the scan. The worker takes a copy, so `picture` can still be shown. */
async function scanPicture(picture: ImageBitmap, signal: AbortSignal): Promise<Progress> {
  const copy = await createImageBitmap(picture);
  // The scanner may have been reset for another scan meanwhile.
  if (signal.aborted) copy.close();
  signal.throwIfAborted();
  return decoder.call("scanFrame", copy);
}

async function readPhotos(files: readonly Blob[], signal: AbortSignal): Promise<void> {
  const codes: Code[] = [];
  let unread: Failure | null = null;
  let cutShort = false;
  for (const [index, file] of files.entries()) {
    const photo = await openPhoto(file);
    try {
      signal.throwIfAborted();
      show("photo");
      stage.showStill(photo);
      showMessage(files.length > 1 ? `Reading ${index + 1} of ${files.length}…` : "Reading…");
      const result = await decoder.call("decodePhoto", await createImageBitmap(photo));
      signal.throwIfAborted();
      stage.showStill(photo, result);
      codes.push(...result.codes);
      cutShort ||= result.cutShort;
      // A later photo may bring the missing parts, but makes up for no other failure.
      if (result.failure?.cause !== "parts") unread ??= result.failure;
      if (index === files.length - 1) conclude(codes, unread ?? result.failure, cutShort);
    } finally {
      photo.close();
    }
  }
}

function conclude(codes: readonly Code[], failure: Failure | null, cutShort: boolean): void {
  const limit =
    "The search stopped at its limit, so codes may be missing. Scan one part at a time.";
  if (codes.length) {
    const more = failure && sentence(isAboutParts(failure) ? failure.reason : failure.advice);
    show("result", cutShort ? limit : more ? `One more code did not read. ${more}` : "");
    showResults(codes);
  } else if (cutShort) {
    showMessage("No code read", limit);
  } else if (failure) {
    showFailure(failure);
  }
}

/** Best called once all is loaded, so that the copies come from the browser's cache. */
function keepForOfflineUse(): void {
  if (!("serviceWorker" in navigator) || import.meta.env.DEV) return;
  navigator.serviceWorker.register("service_worker.js").catch((error: unknown) => {
    console.warn("The page will not work offline.", error);
  });
}

const useCamera = () => run(scanCamera);
const usePhotos = (files: File[]) => run((signal) => readPhotos(files, signal));

onClick("#home", () =>
  run(async () => {
    show("start");
    await decoder.call("reset");
  }),
);
onClick("#use-camera", useCamera);
onClick("#try-sample", () =>
  run(async (signal) => {
    const response = await fetch(find("#sample", HTMLImageElement).src);
    await readPhotos([await response.blob()], signal);
  }),
);
onFilesChosen("#choose-photo", "#photo-file", usePhotos);
onFilesDroppedOrPasted((files) =>
  /\.onnx$/i.test(files[0].name) ? modelDialog.use(files[0]) : usePhotos(files),
);

if (!isSecureContext) show("start", NEEDS_HTTPS);
void Camera.isAllowed().then((allowed) => {
  if (allowed && document.body.dataset.view === "start") void useCamera();
});
decoder.ready.then(keepForOfflineUse, (error: unknown) =>
  run(() => show("start", sentence(error))),
);
