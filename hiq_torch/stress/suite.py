"""A stress suite: the printers, lights, codes and models to ask about."""

import os
import re
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    StrictInt,
    field_validator,
    model_validator,
)

from hiq_torch import shipped
from hiq_torch.errors import HiqError
from hiq_torch.symbol.dense.header import PERCENTS
from hiq_torch.textfile import read_text, read_toml, validate
from hiq_torch.units import parse_bytes, parse_length_mm

FORMAT = 1
MAX_CASES = 10_000
MAX_SCANS = 5_000_000

_MAX_ITEMS = 200
_SIZE_LIMITS_MM = (1, 2000)
_FILE_KEYS = ("printers", "lights", "cameras", "models")
_LIST_KEYS = (*_FILE_KEYS, "payload_bytes", "layers", "ec", "rates", "sizes")
_CONDITIONS = {"lights": "light", "cameras": "camera"}


def _size_mm(size: Any) -> float:
    low, high = _SIZE_LIMITS_MM
    if not low <= (millimeters := parse_length_mm(size)) <= high:
        raise ValueError(f"should be from {low} to {high} mm")
    return round(millimeters, 4)


def _bytes(count: Any) -> Any:
    return parse_bytes(count) if isinstance(count, str) else count


def _levels(ec: str) -> str:
    if not 1 <= len(levels := ec.strip().upper()) <= 4 or not set(levels) <= set("LMQH"):
        raise ValueError("should be one of L, M, Q and H, or one for each layer, such as LLM")
    return levels


def _rate(rate: float) -> float:
    low, high = PERCENTS[0] / 100, PERCENTS[-1] / 100
    if not low <= rate <= high:
        raise ValueError(f"should be from {low} to {high}")
    return round(rate, 2)


def _some(*default: Any) -> Any:
    return Field(default, min_length=1)


class Suite(BaseModel):
    """The keys of a suite file. One value may stand for a list of one."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    version: StrictInt = Field(FORMAT, ge=1, le=FORMAT)
    description: str = Field("", max_length=2000)
    printers: tuple[str, ...] = _some("laser")
    lights: tuple[str, ...] = _some("indoor")
    cameras: tuple[str, ...] = _some("preview")
    payload_bytes: tuple[Annotated[StrictInt, Field(ge=1), BeforeValidator(_bytes)], ...] = _some(
        1000
    )
    layers: tuple[Annotated[StrictInt, Field(ge=1, le=4)], ...] = _some(3)
    ec: tuple[Annotated[str, AfterValidator(_levels)], ...] = ("L",)
    rates: tuple[Annotated[float, AfterValidator(_rate)], ...] = ()
    sizes: tuple[Annotated[float, BeforeValidator(_size_mm)], ...] = ()
    models: tuple[str, ...] = _some("default")
    shuffle: bool = False
    color_patterns: bool = False
    plain: bool = False
    trials: StrictInt = Field(20, ge=1, le=100_000)
    frames: StrictInt = Field(5, ge=1, le=100)
    target: float = Field(0.9, gt=0, le=1)
    seed: StrictInt = Field(0, ge=0, lt=2**32)

    _brought: dict[tuple[str, str], tuple[str, ...]] = PrivateAttr(default_factory=dict)

    @field_validator(*_LIST_KEYS, mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        values = value if isinstance(value, list | tuple) else [value]
        if len(values) > _MAX_ITEMS:
            raise ValueError(f"is over the limit of {_MAX_ITEMS} values")
        return [os.fspath(each) if isinstance(each, os.PathLike) else each for each in values]

    @field_validator(*_LIST_KEYS)
    @classmethod
    def _without_repeats(cls, values: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(values))

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if not self.ec and not self.rates:
            raise ValueError("give an ec for standard symbols, or rates for dense ones")
        if self.ec and not self.levels:
            raise ValueError(
                f"no ec of {', '.join(self.ec)} suits {' or '.join(map(str, self.layers))} "
                "layers: give one letter, or one for each layer"
            )
        if self.most_cells > MAX_CASES or self.most_cells * self.trials > MAX_SCANS:
            raise ValueError(
                f"the suite asks for up to {self.most_cells:,} combinations of {self.trials:,} "
                f"trials; the limits are {MAX_CASES:,} combinations and {MAX_SCANS:,} scans"
            )
        return self

    @property
    def levels(self) -> list[str]:
        """Each pair of `layers` and `ec` that goes together, as one letter for each layer."""
        pairs = [(n, ec) for n in self.layers for ec in self.ec if len(ec) in (1, n)]
        return list(dict.fromkeys(ec * (n // len(ec)) for n, ec in pairs))

    def conditions(self, printer: str, key: str) -> tuple[str, ...]:
        """Those of the `lights` or `cameras` that one of the printers is tried with."""
        return self._brought.get((printer, key), getattr(self, key))

    @property
    def most_cells(self) -> int:
        designs = len(self.levels) + len(self.layers) * len(self.rates)
        cases = len(self.printers) * len(self.payload_bytes) * designs * len(self.models)
        return cases * (len(self.sizes) or 1) + len(self.printers) * len(self.lights + self.cameras)


def load_suite(name_or_path: str | os.PathLike[str], **changes: Any) -> Suite:
    """A shipped suite or a TOML file, with some keys changed. Paths are relative to the file.

    A change to the question drops the file's description, and levels alone drop its rates.
    """
    path = shipped.find("suite", name_or_path)
    if not (table := read_toml(path)):
        raise HiqError(f"{path} is empty")
    if isinstance(found := table.get("version"), int) and found > FORMAT:
        raise HiqError(f"{path} is a suite of version {found}; update hiq-torch to read it")
    _refuse_thousands(path)
    stored = validate(Suite, _with_implied_layers(table), path)
    table = stored.model_dump()
    for key in _FILE_KEYS:
        table[key] = [_beside(path, name) for name in table[key]]
    if changes.keys() & set(_LIST_KEYS):
        table["description"] = ""
    if changes.get("ec"):
        table["rates"] = ()
    suite = validate(Suite, table | _with_implied_layers(changes, table["layers"]), "the options")
    chosen = changes.keys() | (set() if "printers" in changes else stored.model_fields_set)
    return _with_own_conditions(suite, [key for key in _CONDITIONS if key not in chosen])


def _with_own_conditions(suite: Suite, keys: Sequence[str]) -> Suite:
    """A calibrated file's light and camera were fitted with its printer, so they come with it."""
    files = [name for name in suite.printers if os.path.isfile(name)]  # noqa: PTH113 (never raises)
    sections = {name: read_toml(Path(name)) for name in files}
    brought = {
        (name, key): (name,) if _CONDITIONS[key] in sections.get(name, ()) else getattr(suite, key)
        for name, key in product(suite.printers, keys)
    }
    used = {key: [name for each in suite.printers for name in brought[each, key]] for key in keys}
    suite = validate(Suite, suite.model_dump() | used, "the options")
    suite._brought = brought
    return suite


def _refuse_thousands(path: Path) -> None:
    """`[2,900]` is valid TOML for two payloads, and was surely meant as one."""
    for number, line in enumerate(read_text(path).lower().split("\n"), 1):
        if found := re.match(r"\s*payload_bytes[^#]*\b(\d,\d{3})\b", line):
            raise HiqError(f"{path}, line {number}: write {found[1]} with no thousands separator")


def _with_implied_layers(keys: Mapping[str, Any], layers: tuple[int, ...] = (3,)) -> dict[str, Any]:
    """Who asks for the levels LM means two layers, and need not say so."""
    ec = keys.get("ec", [])
    names = [
        name for name in (ec if isinstance(ec, list | tuple) else [ec]) if isinstance(name, str)
    ]
    counts = [min(len(name.strip()), 4) for name in names]
    implied = [n for count in counts for n in ([count] if count > 1 else layers)]
    return {"layers": sorted(set(implied)), **keys} if implied else dict(keys)


def _beside(suite_path: Path, name: str) -> str:
    neighbor = suite_path.parent / name.replace("\\", "/")
    return str(neighbor) if os.path.isfile(neighbor) else name  # noqa: PTH113 (never raises)
