/** Whether a hypothesis that has decoded is one whole symbol, and what that holds. */

import { sum } from "../../numeric/lists.ts";
import { mean, planeOf } from "../../numeric/planes.ts";
import { type Content, isPadding, Mode } from "../../qr/segments.ts";
import * as container from "../../symbol/container.ts";
import { type Message, unpack } from "../../symbol/dense/message.ts";
import { Codeword } from "./codeword.ts";
import { hasHiddenLayers } from "./hidden_layers.ts";
import type { Hypothesis } from "./hypothesis.ts";

const UTF8_ECI = 26;

/** Throws `MalformedData` or `IncompletePayload`. */
export function shareOf(hypothesis: Hypothesis): container.Share {
  const { code, grid } = hypothesis;
  if (code instanceof Codeword) return denseShare(unpack(code.body ?? new Uint8Array()));
  const data = code.data();
  let contents: Content[];
  try {
    contents = container.contentsOf(data, grid.version);
  } catch (error) {
    checkLayerCount(hypothesis, data); // a layer out of its stream would be the cause
    throw error;
  }
  const share = container.shareOf(contents);
  if (share.series || !contents[0].header || contents.length < data.length) {
    checkLayerCount(hypothesis, data);
  }
  return share;
}

function denseShare({ payload: data, isText, part }: Message): container.Share {
  const segments = [
    { data, mode: isText ? Mode.BYTE : Mode.BINARY, eci: isText ? UTF8_ECI : null },
  ];
  const series = part && { parts: part.parts, layers: 0, parity: null, check: String(part.whole) };
  return { segments, series, position: part?.position ?? 0 };
}

/** Where no header says how many layers this one symbol has, its colors must. */
function checkLayerCount(hypothesis: Hypothesis, data: Uint8Array[]): void {
  const filled = hypothesis.blocks.layers.filter((_, layer) => !isPadding(data[layer]));
  const twins = filled.some((first, i) => filled.slice(i + 1).some((each) => first.repeats(each)));
  if (twins && !hasPureColors(hypothesis)) {
    throw new container.MissingLayers("its layers cannot be told apart");
  }
  if (hasHiddenLayers(hypothesis)) {
    throw new container.MissingLayers("it has more layers than can be told apart");
  }
}

/**
 * Equal layers are real only if each channel alone shows its layer, and not all are equal.
 *
 * Otherwise one ink has been taken for two, or an ordinary QR code for a color one.
 */
function hasPureColors(hypothesis: Hypothesis): boolean {
  const bits = hypothesis.blocks.bits();
  if (bits.length !== 3) return false;
  const { samples, white } = hypothesis.grid;
  const share = (holds: (layer: number, module: number) => boolean) =>
    sum(bits.map(({ length }, layer) => mean(planeOf(length, (i) => +holds(layer, i))))) / 3;
  const shown = share((layer, i) => bits[layer][i] === +(samples[layer][i] < white[layer] / 2));
  return shown > 0.98 && share((layer, i) => bits[layer][i] !== bits[0][i]) > 0.01;
}
