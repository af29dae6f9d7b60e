"""From a suite's names to the cases that it asks about."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from hiq_torch.errors import HiqError
from hiq_torch.qr.layout import ALL_VERSIONS, VERSIONS
from hiq_torch.sim import Camera, Light, Printer, Stage
from hiq_torch.stress.decoders import DEFAULT_DECODER, Decoder
from hiq_torch.stress.designs import AnyDesign, DenseDesign, Design
from hiq_torch.stress.plans import Case
from hiq_torch.stress.suite import Suite
from hiq_torch.stress.trial import Named, P
from hiq_torch.symbol.dense.encoder import DEFAULT_RATE

_USUAL_LAYERS = 3


def cases_of(
    suite: Suite, own: Mapping[str, Decoder] | None = None, stages: Sequence[Stage] = ()
) -> list[Case]:
    """Every printer, payload, model and design that go together, in the suite's order.

    `own` has the decoders for those of the suite's models that are in memory.
    """
    printers = _load(Printer, suite.printers)
    lights, cameras = _load(Light, suite.lights), _load(Camera, suite.cameras)
    decoders = [(own or {}).get(model) or Decoder.named(model) for model in suite.models]
    names = _distinct([decoder.name for decoder in decoders], suite.models)
    decoders = [replace(each, name=name) for each, name in zip(decoders, names, strict=True)]
    return [
        Case(
            printers[name],
            tuple(lights[each] for each in suite.conditions(name, "lights")),
            tuple(cameras[each] for each in suite.conditions(name, "cameras")),
            *(design, decoder, suite.frames, suite.seed),
            stages=tuple(stages),
        )
        for name, length, decoder in product(printers, suite.payload_bytes, decoders)
        for design in _designs(suite, length, decoder)
    ]


def alternatives(cases: Sequence[Case]) -> list[Case]:
    """A QR code and a dense symbol, where rival `cases` have none and one holds the payload.

    The default decoder reads them, since a model knows only one layer count.
    """
    length = cases[0].design.payload_bytes
    designs: list[AnyDesign] = []
    if not any(case.design.is_qr_code for case in cases):
        designs.append(Design(length, "L"))
    if not any(case.design.dense for case in cases):
        designs.append(DenseDesign(length, _USUAL_LAYERS, DEFAULT_RATE))
    return [
        replace(cases[0], design=design, decoder=DEFAULT_DECODER)
        for design in designs
        if design.fits
    ]


def _designs(suite: Suite, length: int, decoder: Decoder) -> list[AnyDesign]:
    standard = [
        Design(length, levels, suite.shuffle, suite.color_patterns, suite.plain)
        for levels in suite.levels
    ]
    dense = [DenseDesign(length, n, rate) for n, rate in product(suite.layers, suite.rates)]
    standard, dense = list(filter(decoder.reads, standard)), list(filter(decoder.reads, dense))
    if not standard and not dense:
        raise HiqError(_unreadable(suite, decoder))
    if not any(design.fits for design in standard):  # the last few bytes fit only without headers
        standard = [replace(design, plain=True) for design in standard]
    # Rates that lead to the same version give the same symbol.
    distinct = {(design.layers, design.version): design for design in dense if design.fits}
    fitting: list[AnyDesign] = [*(each for each in standard if each.fits), *distinct.values()]
    if not fitting:
        raise HiqError(_too_long(length, standard, dense))
    return fitting


def _unreadable(suite: Suite, decoder: Decoder) -> str:
    layers = decoder.classifier(suite.layers[0]).layers
    if layers in suite.layers and suite.rates:
        return f"model {decoder.name} reads no dense symbols: give an ec for {layers} layers"
    return f"model {decoder.name} reads {layers}-layer codes: set layers to {layers}"


def _too_long(length: int, standard: list[Design], dense: list[DenseDesign]) -> str:
    rooms = [(each.capacity(VERSIONS[-1]), each.levels) for each in standard]
    rooms += [
        (each.capacity(ALL_VERSIONS[-1]), f"{each.layers}-layer dense at {each.highest_rate:g}")
        for each in dense
    ]
    most, name = max(rooms)
    remedy = "or raise the rates" if dense else "lower the levels, or try --dense"
    return f"{length} bytes do not fit: the roomiest is {name} with {most}; add layers, {remedy}"


def _load(kind: type[P], given: Sequence[str]) -> dict[str, Named[P]]:
    presets = [kind.load(each) for each in given]
    short = [Path(each).stem if Path(each).is_file() else each.strip().lower() for each in given]
    return dict(zip(given, map(Named, _distinct(short, given), presets), strict=True))


def _distinct(short_names: Sequence[str], given: Sequence[str]) -> list[str]:
    """A report is passed around, so it shows a file's path only to tell two files apart."""
    counts = Counter(short_names)
    pairs = zip(short_names, given, strict=True)
    return [short if counts[short] == 1 else whole for short, whole in pairs]
