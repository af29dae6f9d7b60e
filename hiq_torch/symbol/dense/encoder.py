"""A message to the modules of a dense symbol."""

import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.qr.layout import ALL_VERSIONS, frozen
from hiq_torch.symbol.codebook import LAYER_COUNTS, check_layer_count
from hiq_torch.symbol.dense import ldpc, placement
from hiq_torch.symbol.dense.header import FORMAT, PERCENTS, Header
from hiq_torch.symbol.dense.message import OVERHEAD_BYTES, Message, pack
from hiq_torch.symbol.symbol import Symbol

DEFAULT_RATE = 0.8


def capacity(layers: int, version: int | None, rate: float | None) -> int:
    """Payload bytes, in a symbol that is no part of a series."""
    _check(layers, version)
    percent = _percent(DEFAULT_RATE if rate is None else rate)
    room = placement.data_bytes(version or ALL_VERSIONS[-1], layers, percent)
    return max(0, room - OVERHEAD_BYTES)


def encode(message: Message, layers: int, version: int | None, rate: float | None) -> Symbol:
    """Without a `rate`, all the room that the version has to spare goes to parity."""
    _check(layers, version)
    if version is None:
        aim = _percent(DEFAULT_RATE if rate is None else rate)
        fitting = (v for v in ALL_VERSIONS if _fits(message, v, layers, aim))
        version = next(fitting, ALL_VERSIONS[-1])
    percents = PERCENTS if rate is None else [_percent(rate)]
    percent = next((p for p in percents if _fits(message, version, layers, p)), None)
    if percent is None:
        raise HiqError(_too_long(message, version, layers, percents[-1]))
    data = pack(message, placement.data_bytes(version, layers, percent))
    code = ldpc.code_of(placement.code_length(version, layers), percent)
    codeword = code.encode(np.unpackbits(np.frombuffer(data, np.uint8)))
    bits = placement.draw(version, layers, Header(FORMAT, percent), codeword)
    return Symbol(frozen(bits), "", percent / 100)


def _check(layers: int, version: int | None) -> None:
    check_layer_count(layers)
    if version is not None and version not in ALL_VERSIONS:
        raise HiqError(f"dense versions run from 1 to {ALL_VERSIONS[-1]}, not {version}")


def _percent(rate: float) -> int:
    is_share = isinstance(rate, int | float | np.floating) and 0 < rate < 1
    if not is_share or (percent := round(100 * rate)) not in PERCENTS:
        lowest, highest = PERCENTS[0] / 100, PERCENTS[-1] / 100
        raise HiqError(f"the rate runs from {lowest} to {highest}, not {rate!r}")
    return percent


def _fits(message: Message, version: int, layers: int, percent: int) -> bool:
    return message.length <= placement.data_bytes(version, layers, percent)


def _too_long(message: Message, version: int, layers: int, percent: int) -> str:
    last, highest, length = ALL_VERSIONS[-1], PERCENTS[-1], len(message.payload)
    changes = [(f"version {v}", v, layers, percent) for v in ALL_VERSIONS[version:]]
    changes += [
        (f"version {last} at rate {p / 100}", last, layers, p) for p in PERCENTS if p > percent
    ]
    changes += [(f"{n} layers", last, n, highest) for n in LAYER_COUNTS[layers:]]
    remedies = (f"{name} would fit it" for name, *design in changes if _fits(message, *design))
    most = capacity(LAYER_COUNTS[-1], last, highest / 100)
    remedy = next(
        remedies, f"no dense symbol holds more than {most}, so compress or split the data"
    )
    limit = max(0, placement.data_bytes(version, layers, percent) - message.length + length)
    holder = f"dense version {version} at rate {percent / 100}"
    return f"{length} bytes do not fit: {holder} holds {limit}; {remedy}"
