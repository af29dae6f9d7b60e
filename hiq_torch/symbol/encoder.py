"""Bytes to a symbol."""

from itertools import accumulate, pairwise
from numbers import Integral

import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.qr import layout, matrix, segments
from hiq_torch.qr.blocks import LEVELS, block_plan
from hiq_torch.qr.info_bits import Format
from hiq_torch.qr.segments import Content, Mode, Segment
from hiq_torch.symbol import container
from hiq_torch.symbol.codebook import check_layer_count
from hiq_torch.symbol.dense import encoder as dense_encoder
from hiq_torch.symbol.dense.message import Message
from hiq_torch.symbol.patterns import with_colored_patterns
from hiq_torch.symbol.symbol import Symbol


def capacity(
    layers: int = 3,
    ec: str = "L",
    version: int | None = None,
    plain: bool = False,
    *,
    dense: bool = False,
    rate: float | None = None,
) -> int:
    """The number of bytes that a symbol holds: by default, one of the largest version."""
    layers, version = as_counts(layers, version)
    check_kind(dense, rate, ec=ec != "L", plain=plain)
    if dense:
        return dense_encoder.capacity(layers, version, rate)
    version = layout.VERSIONS[-1] if version is None else version
    _check_version(version)
    return sum(
        layer_capacities(levels_of(ec, layers), version, Mode.BYTE, header_bits(layers, plain))
    )


def encode(
    data: str | bytes,
    *,
    layers: int = 3,
    ec: str | None = None,
    version: int | None = None,
    color_patterns: bool = False,
    shuffle: bool = False,
    plain: bool = False,
    dense: bool = False,
    rate: float | None = None,
) -> Symbol:
    """Encode text (as UTF-8) or bytes.

    Args:
        data: the payload.
        layers: 1 to 4. One layer is an ordinary QR code.
        ec: one of L, M, Q and H for all layers, or one for each, such as "LLM". By default,
            the strongest level that needs no larger symbol than L does.
        version: 1 to 40, or to 63 if dense. By default, the smallest that fits.
        color_patterns: color the finder and alignment patterns, as in the paper.
        shuffle: spread each byte's bits, as in the paper's spatial randomization.
        plain: leave out the headers that give the layer count and a check across the layers.
        dense: one soft-decoded code across all layers, which reads at a much smaller size, but
            only with this library. It takes `rate` in place of the four options above.
        rate: 0.32 to 0.95, the share of a dense symbol that is data. By default, the version is
            chosen for 0.8, and the rate is the lowest that fits in it.
    """
    payload = as_bytes(data)
    layers, version = as_counts(layers, version)
    check_kind(dense, rate, ec=ec, color_patterns=color_patterns, shuffle=shuffle, plain=plain)
    if dense:
        return dense_encoder.encode(Message(payload, isinstance(data, str)), layers, version, rate)
    mode, reserved = segments.densest_mode(payload), header_bits(layers, plain)
    design = smallest_design(len(payload), layers, ec, version, mode, reserved)
    if design is None:
        levels, largest = levels_of(ec or "L", layers), version or layout.VERSIONS[-1]
        raise HiqError(_too_long(len(payload), levels, largest, mode, plain))
    rooms = layer_capacities(*design, mode, reserved)
    headers = container.headers(payload, layers) if reserved else [None] * layers
    # Ordinary readers guess the encoding unless told, and telling them takes two spare bytes.
    announce_utf8 = layers == 1 and isinstance(data, str) and not data.isascii()
    eci = segments.UTF8_ECI if announce_utf8 and len(payload) + 2 <= rooms[0] else None
    shares = zip(even_shares(payload, rooms), headers, strict=True)
    contents = [Content((Segment(mode, share, eci),), header) for share, header in shares]
    return draw(contents, *design, color_patterns=color_patterns, shuffle=shuffle)


def smallest_design(
    length: int, layers: int, ec: str | None, version: int | None, mode: Mode, reserved: int
) -> tuple[str, int] | None:
    """The levels and the version, within what was asked for. Each layer keeps `reserved` bits."""
    levels = levels_of("L" if ec is None else ec, layers)
    if version is not None:
        _check_version(version)
    versions = layout.VERSIONS if version is None else [version]
    chosen = next((v for v in versions if fits(length, levels, v, mode, reserved)), None)
    if chosen is None:
        return None
    choices = [level * layers for level in reversed(LEVELS)] if ec is None else [levels]
    return next(each for each in choices if fits(length, each, chosen, mode, reserved)), chosen


def draw(
    contents: list[Content], levels: str, version: int, *, color_patterns: bool, shuffle: bool
) -> Symbol:
    # Each layer gets its own mask: layers that look alike could pass for a symbol with fewer.
    masks, drawn = list(range(8)), []
    for content, level in zip(contents, levels, strict=True):
        plan, (segment,) = block_plan(version, level), content.segments
        stream = segments.write(segment, content.header, version, plan.data_bytes, content.padding)
        blocks = plan.to_blocks(stream)
        masked = [matrix.draw(blocks, version, Format(level, mask), shuffle) for mask in masks]
        best = int(np.argmin([matrix.penalty(each) for each in masked]))
        drawn.append(masked[best])
        del masks[best]
    bits = np.stack(drawn)
    return Symbol(layout.frozen(with_colored_patterns(bits) if color_patterns else bits), levels)


def random_bits(
    version: int, layers: int, rng: np.random.Generator, color_patterns: bool = False
) -> np.ndarray:
    """(layers, n, n) bits with true function patterns and random data, for training."""
    masks = rng.integers(8, size=layers)
    bits = np.stack([matrix.function_modules(version, Format("L", int(mask))) for mask in masks])
    bits |= rng.integers(2, size=bits.shape, dtype=bool) & layout.data_modules(version)
    return with_colored_patterns(bits) if color_patterns else bits


def as_bytes(data: str | bytes) -> bytes:
    if isinstance(data, bytes | bytearray | memoryview):
        return bytes(data)
    if not isinstance(data, str):
        raise HiqError(f"the payload must be text or bytes, not {type(data).__name__}")
    try:
        return data.encode()
    except UnicodeEncodeError as error:
        raise HiqError(f"the text is not valid Unicode at character {error.start + 1}") from error


def as_counts(layers: int, version: int | None) -> tuple[int, int | None]:
    """A narrow NumPy integer would overflow, and leave wrong tables in the caches."""
    for name, value in {"layers": layers, "version": 1 if version is None else version}.items():
        if not isinstance(value, Integral):
            raise HiqError(f"{name} is a whole number, not {value!r}")
    return int(layers), None if version is None else int(version)


def check_kind(dense: bool, rate: float | None, **standard_options: object) -> None:
    if rate is not None and not dense:
        raise HiqError("only a dense symbol has a rate; a standard one has error-correction levels")
    for name, value in standard_options.items():
        if dense and value:
            instead = "; give it a rate" if name == "ec" else ""
            raise HiqError(f"a dense symbol has no option '{name}'{instead}")


def levels_of(ec: str, layers: int) -> str:
    check_layer_count(layers)
    given = ec.upper() if isinstance(ec, str) else ""
    levels = given * layers if len(given) == 1 else given
    if len(levels) != layers or not set(levels) <= set(LEVELS):
        raise HiqError(
            f"bad error correction '{ec}': give one of L, M, Q and H, "
            f"or one for each of the {layers} layers"
        )
    return levels


def _check_version(version: int) -> None:
    if version not in layout.VERSIONS:
        larger = ", except in dense symbols" if version in layout.ALL_VERSIONS else ""
        raise HiqError(f"versions run from 1 to 40, not {version}{larger}")


def header_bits(layers: int, plain: bool = False) -> int:
    return 0 if plain or layers == 1 else segments.HEADER_BITS


def layer_capacities(levels: str, version: int, mode: Mode, reserved: int) -> list[int]:
    free_bits = [8 * block_plan(version, level).data_bytes - reserved for level in levels]
    return [segments.characters_that_fit(bits, mode, version) for bits in free_bits]


def fits(length: int, levels: str, version: int, mode: Mode, reserved: int) -> bool:
    rooms = layer_capacities(levels, version, mode, reserved)
    return min(rooms) >= 0 and length <= sum(rooms)


def even_shares(payload: bytes, capacities: list[int]) -> list[bytes]:
    """As evenly as the capacities allow, since other readers take an empty layer for no code."""
    lengths = [0] * len(capacities)
    for done, layer in enumerate(np.argsort(capacities, kind="stable")):
        even_share = -(-(len(payload) - sum(lengths)) // (len(capacities) - done))
        lengths[layer] = min(capacities[layer], even_share)
    return [payload[start:end] for start, end in pairwise([0, *accumulate(lengths)])]


def _too_long(length: int, levels: str, version: int, mode: Mode, plain: bool) -> str:
    layers = len(levels)
    changes = [(f"version {v}", levels, v, plain) for v in range(version + 1, 41)]
    changes += [("version 40 at level L", "L" * layers, 40, plain)]
    changes += [("a plain symbol of version 40 at level L", "L" * layers, 40, True)]
    changes += [(f"{n} layers at level L", "L" * n, 40, plain) for n in range(layers + 1, 5)]
    changes += [("a plain symbol of 4 layers at level L", "LLLL", 40, True)]
    fitting = (
        name for name, e, v, p in changes if fits(length, e, v, mode, header_bits(len(e), p))
    )
    remedies = (f"{name} would fit it" for name in fitting)
    most = sum(layer_capacities("LLLL", 40, mode, reserved=0))
    last_resort = f"no standard symbol holds more than {most}, so make it dense, or split the data"
    remedy = next(remedies, last_resort)
    limit = sum(layer_capacities(levels, version, mode, header_bits(layers, plain)))
    return f"{length} bytes do not fit: version {version} at {levels} holds {limit}; {remedy}"
