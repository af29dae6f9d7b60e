"""How the layers' contents make one payload."""

from collections.abc import Sequence
from functools import reduce
from operator import xor

from hiq_torch.errors import HiqError
from hiq_torch.qr.segments import Content, Header
from hiq_torch.qr.text import text_of


class IncompletePayload(HiqError):
    """The layers' own headers show that they are not one whole payload."""


def parity(payload: bytes) -> int:
    return reduce(xor, payload, 0)


def headers(payload: bytes, layers: int) -> list[Header]:
    return [Header(position, layers, parity(payload)) for position in range(layers)]


def join(contents: Sequence[Content]) -> tuple[bytes, str | None]:
    """The payload and its text, once any Structured Append headers have been checked."""
    segments = [segment for content in contents for segment in content.segments]
    payload = b"".join(segment.data for segment in segments)
    found = [content.header for content in contents]
    if first := next(filter(None, found), None):
        # The HiQ authors' generator counts four parts on a three-layer symbol.
        if first.parts != len(contents) and (first.parts, len(contents)) != (4, 3):
            raise IncompletePayload(f"only {len(contents)} of its {first.parts} parts can be seen")
        if found != [first._replace(position=position) for position in range(len(contents))]:
            raise IncompletePayload("its layers' headers do not belong together")
        if first.parity != parity(payload):
            raise IncompletePayload("its layers fail their parity check")
    return payload, text_of(segments)
