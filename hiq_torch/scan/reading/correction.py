"""What the decoder asks of a symbol's error correction, whichever kind it has."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from hiq_torch.scan.geometry.sampling import Pilots
from hiq_torch.scan.result import Stage
from hiq_torch.symbol.container import Share
from hiq_torch.symbol.grid import ModuleGrid

KNOWN = np.float32(30)  # the soft bit of a module that is known to be dark


class Observation(NamedTuple):
    """What was seen of a symbol: its upright grid, the classifier's input, and the soft bits."""

    grid: ModuleGrid
    seen: ModuleGrid
    llr: np.ndarray


class Shortfall(NamedTuple):
    """Why a symbol is not decoded. There is `advice` only if a better image would not help."""

    stage: Stage
    reason: str
    advice: str | None = None


class ErrorCorrection(Protocol):
    """Reed-Solomon `Blocks` or an LDPC `Codeword`. Soft bits are (layers, n, n), positive for dark.

    A codeword has no blocks, so it counts hundredths of the information that it needs as blocks.
    """

    @property
    def rate(self) -> float | None:
        """The rate in a dense symbol's header; None for a standard symbol."""

    @property
    def complete(self) -> bool:
        """Whether all the data is decoded."""

    @property
    def blocks_read(self) -> int: ...

    @property
    def blocks_total(self) -> int: ...

    @property
    def nearly_read(self) -> bool:
        """Whether so little is missing that any other soft bits are worth a try."""

    @property
    def format_scores(self) -> list[float]:
        """How well each layer's format is borne out: about 0.4 by chance, and 1 at best."""

    @property
    def distinct_layers(self) -> int:
        """How many layers have decoded blocks that differ from the other layers'."""

    @property
    def header_confirmed(self) -> bool:
        """Whether a header has proved the layer count. Only dense symbols have one."""

    @property
    def checks_payload(self) -> bool:
        """Whether one check covers the whole payload, so that a mix of two symbols cannot pass."""

    @property
    def has_pilots(self) -> bool:
        """Whether `pilots` can be trusted enough to sample the grid again at once."""

    @property
    def keeps_feedback(self) -> bool:
        """Whether feedback on a new grid should start from the old grid's soft bits."""

    def pilots(self) -> Pilots | None:
        """Modules whose colors are known before any data is, and which show every ink."""

    def may_be_mirrored(self) -> bool:
        """Whether the format reads about as well from the transposed grid."""

    def observe(self, llr: np.ndarray) -> None:
        """Take better soft bits of the same samples."""

    def restart(self, llr: np.ndarray) -> None:
        """Take the soft bits of new samples, and keep only what is proved."""

    def correct(self, erasures: bool, hopeless_too: bool = False) -> None:
        """Decode what the soft bits allow. `hopeless_too` tries even what looks too noisy."""

    def error_load(self) -> float:
        """How far decoding is from its next success. It falls as the soft bits improve."""

    def prior(self) -> np.ndarray:
        """What the patterns and the code say of each bit, as soft bits for the feedback step."""

    def bits(self) -> np.ndarray:
        """The bits as printed. They are right where `verdicts` says that they are decoded."""

    def verdicts(self, llr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which bits are decoded, and which stand in the way, for the debug pictures."""

    def share(self, observation: Observation) -> Share:
        """What a complete symbol holds. Raises `MalformedData` or `IncompletePayload`."""

    def shortfall(self) -> Shortfall:
        """What an incomplete symbol lacks."""

    def same_symbol(self, first: np.ndarray, second: np.ndarray) -> bool:
        """Whether two frames' soft bits agree too well to be of unrelated symbols."""

    def adopt(self, source: Self) -> None:
        """Take those of `source`'s decoded blocks that this frame proves to be its own."""
