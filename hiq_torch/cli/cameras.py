"""The `--camera` option of the commands that advise a size."""

from typing import Annotated

from typer import Option

from hiq_torch.symbol.advice import CAMERAS

_CHOICES = "; ".join(f"{name} is {advice.phone}" for name, advice in CAMERAS.items())

AdvisedCamera = Annotated[
    str, Option(metavar="NAME", help=f"The phone that the advised size is for: {_CHOICES}.")
]
