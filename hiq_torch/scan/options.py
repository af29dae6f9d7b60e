"""Which of the decoder's stages run."""

from dataclasses import dataclass
from typing import Literal, get_args

from hiq_torch.errors import HiqError

Geometry = Literal["four-point", "rgt", "warp"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The defaults read the most codes; the switches are for comparisons.

    Attributes:
        geometry: a homography through the finders and one alignment pattern, the paper's
            weighted homography through all of them, or a smooth warp through all of them.
        refine: when a first attempt fails, refine the warp on the modules themselves.
        feedback: fit this capture's own channel to the blocks read so far, and try again.
        erasures: retry failed blocks with their least reliable bytes erased.
        accumulate: in a `Scanner`, keep decoded blocks from frame to frame.
        combine: in a `Scanner`, fuse the frames' samples.
    """

    geometry: Geometry = "warp"
    refine: bool = True
    feedback: bool = True
    erasures: bool = True
    accumulate: bool = True
    combine: bool = True

    def __post_init__(self) -> None:
        if self.geometry not in get_args(Geometry):
            choices = ", ".join(get_args(Geometry))
            raise HiqError(f"unknown geometry '{self.geometry}': give one of {choices}")


DEFAULT = Options()
PAPER = Options(geometry="rgt", refine=False, feedback=False, erasures=False, combine=False)
PAPER_MODEL = "lsvm-cmi"
