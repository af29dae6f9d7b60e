/** A user's file as pixels. */

const MOST_PIXELS_OPENED = 250_000_000;
export const MOST_PIXELS_READ = 4096 * 4096; // the largest canvas of an iPhone
const DRAWING_SIDE_PX = 1400;

/** Upright, and scaled down if no canvas could hold it. */
export async function openPhoto(file: Blob): Promise<ImageBitmap> {
  const image = new Image();
  try {
    await new Promise((resolve, reject) => {
      Object.assign(image, { onload: resolve, onerror: reject, src: URL.createObjectURL(file) });
    });
    const pixels = image.naturalWidth * image.naturalHeight;
    if (pixels > MOST_PIXELS_OPENED) throw new TooLarge();
    let scale = Math.min(Math.sqrt(MOST_PIXELS_READ / pixels), 1);
    if (file.type === "image/svg+xml") scale = DRAWING_SIDE_PX / Math.sqrt(pixels);
    return scale === 1 ? await createImageBitmap(image) : redrawn(image, scale);
  } catch (cause) {
    const problem =
      cause instanceof TooLarge
        ? "That picture is too large. Crop it to the code."
        : "This browser cannot open that file as a picture. Try a JPEG or a PNG.";
    throw new Error(problem, { cause });
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

class TooLarge extends Error {}

function redrawn(image: HTMLImageElement, scale: number): ImageBitmap {
  const width = Math.floor(scale * image.naturalWidth);
  const height = Math.floor(scale * image.naturalHeight);
  const canvas = new OffscreenCanvas(width, height);
  const context = canvas.getContext("2d");
  if (!context) throw new TooLarge();
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, width, height);
  return canvas.transferToImageBitmap();
}
