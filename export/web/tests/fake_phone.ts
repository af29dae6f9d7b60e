/** A phone with two lenses, in place of the browser's cameras. */

import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";

interface Asked {
  lens: string;
  width?: number;
  zoom?: number;
  torch?: boolean;
}

/**
 * The main lens has zoom and a light, and shows `picture` blurred until it is zoomed past 4. The
 * macro lens has neither, and shows it sharp. Returns a way to see what the page last asked for.
 */
export async function fakePhone(
  page: Page,
  picture: string,
  focusDistance?: { min: number },
): Promise<() => Promise<Asked>> {
  const state = await page.evaluateHandle(
    async ({ bytes, focusDistance }) => {
      const code = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
      const state = { asked: { lens: "" } as Asked };
      const labels = { main: "Back Triple Camera", macro: "Back Macro Camera" };
      const widthIn = ({ width }: MediaTrackConstraints) => (width as ConstrainULongRange).ideal;

      function film(asked: Asked): MediaStream {
        const canvas = Object.assign(document.createElement("canvas"), { width: 480, height: 640 });
        const context = canvas.getContext("2d");
        setInterval(() => {
          if (!context) return;
          const zoom = asked.lens === "macro" ? 6 : (asked.zoom ?? 1);
          context.filter = "none";
          context.fillStyle = "white";
          context.fillRect(0, 0, 480, 640);
          context.filter = zoom > 4 ? "none" : "blur(5px)";
          context.drawImage(code, 240 - 30 * zoom, 320 - 30 * zoom, 60 * zoom, 60 * zoom);
        }, 200);
        return canvas.captureStream();
      }

      Object.assign(navigator.mediaDevices, {
        enumerateDevices: () =>
          Object.entries(labels).map(([deviceId, label]) => ({
            kind: "videoinput",
            deviceId,
            label,
          })),
        getUserMedia({ video }: { video: MediaTrackConstraints }) {
          const lens = (video.deviceId as { exact: string } | undefined)?.exact ?? "main";
          const asked = (state.asked = { lens, width: widthIn(video) } as Asked);
          const stream = film(asked);
          const zoom = { min: 0.5, max: 10 };
          Object.assign(stream.getVideoTracks()[0], {
            getCapabilities: () => (lens === "main" ? { zoom, torch: true, focusDistance } : {}),
            getSettings: () => ({ deviceId: lens }),
            applyConstraints(wanted: MediaTrackConstraints) {
              if (wanted.width) asked.width = widthIn(wanted);
              // As the standard has it, a call drops what the last one asked for.
              delete asked.zoom;
              delete asked.torch;
              Object.assign(asked, ...(wanted.advanced ?? []));
            },
          });
          return stream;
        },
      });
      return state;
    },
    { bytes: Array.from(readFileSync(picture)), focusDistance },
  );
  return () => state.evaluate(({ asked }) => asked);
}
