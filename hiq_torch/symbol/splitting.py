"""A large payload to several symbols."""

import os
import warnings
from pathlib import Path
from typing import Any

from hiq_torch import atomic
from hiq_torch.errors import HiqError
from hiq_torch.qr import layout, segments
from hiq_torch.qr.segments import Content, Segment
from hiq_torch.symbol import container, encoder, writers
from hiq_torch.symbol.dense import encoder as dense_encoder
from hiq_torch.symbol.dense.message import PART_BYTES, Message, Part, crc64
from hiq_torch.symbol.symbol import Symbol

MOST_LAYERS = 16  # in all the symbols of a series: Structured Append counts no further
MOST_DENSE_PARTS = 2000  # as many pages as the reader takes from a PDF
_END_BITS, _ECI_BITS = 4, 12


class Symbols(tuple[Symbol, ...]):
    """The symbols that hold one payload, in order. They are all of one size."""

    def save(
        self, path: str | os.PathLike[str], *, format: str | None = None, **options: Any
    ) -> list[Path]:
        """Write one PDF with a page each, or for part.png, part-1.png, part-2.png and so on.

        The options are those of `Symbol.save`. Returns the files.
        """
        parts, kind = [each.bits for each in self], format or Path(path).suffix
        files = writers.render_parts(parts, Path(path), kind, rate=self[0].rate, **options)
        for caution in next(iter(files.values())).cautions:
            warnings.warn(caution, stacklevel=2)
        atomic.write_together({name: each.data for name, each in files.items()})
        return list(files)


def split(
    data: str | bytes,
    *,
    layers: int = 3,
    ec: str | None = None,
    version: int | None = None,
    color_patterns: bool = False,
    shuffle: bool = False,
    dense: bool = False,
    rate: float | None = None,
) -> Symbols:
    """Encode text or bytes as the fewest symbols that hold them. The arguments are `encode`'s.

    Standard symbols hold up to 47 kB between them, in 16 layers. Dense ones go up to 2,000 parts.
    A payload that fits one symbol gives the same as `encode`.
    """
    payload, is_text = encoder.as_bytes(data), isinstance(data, str)
    layers, version = encoder.as_counts(layers, version)
    style = {"color_patterns": color_patterns, "shuffle": shuffle}
    encoder.check_kind(dense, rate, ec=ec, **style)
    room = encoder.capacity(layers, "L" if ec is None else ec, version, dense=dense, rate=rate)
    if len(payload) > room:
        if dense:
            return _dense_parts(payload, is_text, layers, version, rate, room - PART_BYTES)
        if parts := _standard_parts(payload, is_text, layers, ec, version, style):
            return parts
    whole = encoder.encode(
        data, layers=layers, ec=ec, version=version, dense=dense, rate=rate, **style
    )
    return Symbols([whole])


def _standard_parts(
    payload: bytes,
    is_text: bool,
    layers: int,
    ec: str | None,
    version: int | None,
    style: dict[str, Any],
) -> Symbols:
    """None at all, if digits or capitals pack so well that one symbol is enough."""
    mode, levels = segments.densest_mode(payload), encoder.levels_of(ec or "L", layers)
    largest = version or layout.VERSIONS[-1]
    if encoder.fits(len(payload), levels, largest, mode, encoder.header_bits(layers)):
        return Symbols()
    eci = segments.UTF8_ECI if layers == 1 and is_text and not payload.isascii() else None
    reserved = segments.HEADER_BITS + _ECI_BITS * bool(eci) + _END_BITS + 8 * container.SEAL_BYTES
    rooms = encoder.layer_capacities(levels, largest, mode, reserved)
    room = sum(rooms) if min(rooms) > 0 else 0
    remedy = "use a higher version, or " * (largest < layout.VERSIONS[-1]) + "make them dense"
    pieces = _pieces(payload, room, MOST_LAYERS // layers, f"version {largest} at {levels}", remedy)
    design = encoder.smallest_design(len(pieces[0]), layers, ec, version, mode, reserved)
    assert design
    levels, version = design
    rooms, seal = encoder.layer_capacities(*design, mode, reserved), container.seal(payload)
    headers = iter(container.headers(payload, layers * len(pieces)))
    symbols = []
    for piece in pieces:
        shares = (Segment(mode, share, eci) for share in encoder.even_shares(piece, rooms))
        contents = [Content((share,), next(headers), seal) for share in shares]
        symbols.append(encoder.draw(contents, levels, version, **style))
    return Symbols(symbols)


def _dense_parts(
    payload: bytes, is_text: bool, layers: int, version: int | None, rate: float | None, room: int
) -> Symbols:
    remedy = "raise the version, the rate or the layer count"
    pieces = _pieces(payload, room, MOST_DENSE_PARTS, "this dense version and rate", remedy)
    whole, symbols = crc64(payload), []
    for position, piece in enumerate(pieces):
        message = Message(piece, is_text, Part(position, len(pieces), whole))
        symbols.append(dense_encoder.encode(message, layers, version, rate))
        version, rate = symbols[0].version, symbols[0].rate
    return Symbols(symbols)


def _pieces(payload: bytes, room: int, most: int, design: str, remedy: str) -> list[bytes]:
    """As few and as even as they can be, with the longest first."""
    if len(payload) > most * room:
        raise HiqError(
            f"{len(payload)} bytes do not fit: a series has at most {most} symbols, "
            f"which hold {max(most * room, 0)} in {design}; {remedy}"
        )
    return encoder.even_shares(payload, [room] * -(-len(payload) // room))
