/** How the layers' contents make one payload. */

import { HiqError } from "../errors.ts";
import { type Content, joinedData } from "../qr/segments.ts";
import { textOf } from "../qr/text.ts";

/** The layers are not one whole payload. */
export class IncompletePayload extends HiqError {}

export function parity(payload: Uint8Array): number {
  return payload.reduce((total, byte) => total ^ byte, 0);
}

/** The payload and its text, once any Structured Append headers have been checked. */
export function join(contents: readonly Content[]) {
  const segments = contents.flatMap((content) => content.segments);
  const payload = joinedData(segments);
  const first = contents.find((content) => content.header)?.header;
  if (first) {
    // The HiQ authors' generator counts four parts on a three-layer symbol.
    if (first.parts !== contents.length && !(first.parts === 4 && contents.length === 3)) {
      throw new IncompletePayload(
        `only ${contents.length} of its ${first.parts} parts can be seen`,
      );
    }
    const belongs = ({ header }: Content, position: number) =>
      header?.position === position &&
      header.parts === first.parts &&
      header.parity === first.parity;
    if (!contents.every(belongs)) {
      throw new IncompletePayload("its layers' headers do not belong together");
    }
    if (first.parity !== parity(payload)) {
      throw new IncompletePayload("its layers fail their parity check");
    }
  }
  return { payload, text: textOf(segments) };
}
