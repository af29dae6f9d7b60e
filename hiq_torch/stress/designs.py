"""What a trial prints: a length of payload, and the kind of symbol that holds it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from hiq_torch.qr.layout import ALL_VERSIONS, VERSIONS, size_of
from hiq_torch.symbol import Symbol, capacity, encode


@dataclass(frozen=True)
class _Smallest(ABC):
    """The first of `versions` that holds the payload."""

    payload_bytes: int

    versions: ClassVar[Sequence[int]]

    @abstractmethod
    def capacity(self, version: int) -> int: ...

    @property
    def fits(self) -> bool:
        return self.payload_bytes <= self.capacity(self.versions[-1])

    @cached_property
    def version(self) -> int:
        return next(v for v in self.versions if self.payload_bytes <= self.capacity(v))

    @property
    def modules(self) -> int:
        return size_of(self.version)


@dataclass(frozen=True)
class Design(_Smallest):
    """A standard symbol. `levels` has one letter for each layer."""

    levels: str
    shuffle: bool = False
    color_patterns: bool = False
    plain: bool = False

    versions = VERSIONS
    dense = False
    rate = None

    @property
    def layers(self) -> int:
        return len(self.levels)

    @property
    def is_qr_code(self) -> bool:
        return self.layers == 1

    @property
    def protection(self) -> str:
        return self.levels

    @property
    def options(self) -> str:
        """Those of `hiq encode`."""
        names = [name for name in ("shuffle", "color_patterns", "plain") if getattr(self, name)]
        flags = "".join(f" --{name.replace('_', '-')}" for name in names)
        return f"--layers {self.layers} --ec {self.levels}{flags}"

    def capacity(self, version: int) -> int:
        return capacity(self.layers, self.levels, version, self.plain)

    def encode(self, payload: bytes) -> Symbol:
        return encode(
            payload,
            layers=self.layers,
            ec=self.levels,
            version=self.version,
            color_patterns=self.color_patterns,
            shuffle=self.shuffle,
            plain=self.plain,
        )


@dataclass(frozen=True)
class DenseDesign(_Smallest):
    """The smallest dense symbol that fits at `highest_rate`, with its spare room as parity."""

    layers: int
    highest_rate: float

    versions = ALL_VERSIONS
    dense = True
    levels = ""
    plain = False
    is_qr_code = False

    @cached_property
    def rate(self) -> float | None:
        return self.encode(bytes(self.payload_bytes)).rate

    @property
    def protection(self) -> str:
        return f"rate {self.rate:g}"

    @property
    def options(self) -> str:
        """Those of `hiq encode`."""
        return f"--dense --layers {self.layers} --version {self.version}"

    def capacity(self, version: int) -> int:
        return capacity(self.layers, version=version, dense=True, rate=self.highest_rate)

    def encode(self, payload: bytes) -> Symbol:
        return encode(payload, layers=self.layers, version=self.version, dense=True)


AnyDesign = Design | DenseDesign
