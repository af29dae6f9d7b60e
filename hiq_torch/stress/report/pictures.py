"""The report's pictures. A sweep keeps no frames, so they are rendered again from their seeds."""

import base64
import io
from dataclasses import dataclass
from itertools import islice

import numpy as np
from PIL import Image

from hiq_torch.stress.plans import Cell
from hiq_torch.stress.scanning import Scan
from hiq_torch.stress.sizes import Answer
from hiq_torch.stress.study import Findings
from hiq_torch.stress.trial import Trial

_MOST_FAILURES = 6
_LARGEST_SIDE_PX = 640


@dataclass(frozen=True)
class FailingFrame:
    trial: Trial
    model: str
    cause: str
    picture: str


def code_picture(answer: Answer) -> str:
    return _data_url(next(answer.case.trial(answer.advised_mm, 0).frames()).image)


def failing_frames(findings: Findings) -> list[FailingFrame]:
    """Last frames of failed scans: any wrong payload first, then the narrowest misses."""
    cells = [cell for _, cell in findings.cells()]
    misses = [cell for each in findings.questions for cell in _largest_with_failures(each.best)]
    misses += [findings.worst.cells[0]]
    misses += sorted(cells, key=lambda cell: -cell.share_read)
    wrong = [(cell, *each) for cell in cells for each in cell.tally.wrong.items()]
    failed = [(cell, *each) for cell in misses for each in cell.tally.failures.items()]
    chosen: dict[object, tuple[Cell, int, Scan]] = {}
    for cell, index, scan in wrong + failed:
        # One scene looks much the same at the next size or under the next light.
        chosen.setdefault((cell.case.printer, cell.case.pinned, index), (cell, index, scan))
    return [_last_frame(*each) for each in islice(chosen.values(), _MOST_FAILURES)]


def _largest_with_failures(answer: Answer) -> list[Cell]:
    return [cell for cell in reversed(answer.cells) if cell.tally.failures][:2]


def _last_frame(cell: Cell, index: int, scan: Scan) -> FailingFrame:
    trial = cell.case.trial(cell.size_mm, index)
    frame = next(islice(trial.frames(), scan.frames - 1, None))
    cause = "a wrong payload" if scan.wrong else str(scan.failure)
    return FailingFrame(trial, cell.case.decoder.name, cause, _data_url(frame.image))


def _data_url(pixels: np.ndarray) -> str:
    image, file = Image.fromarray(pixels), io.BytesIO()
    image.thumbnail((_LARGEST_SIDE_PX, _LARGEST_SIDE_PX))
    image.save(file, "JPEG", quality=90, subsampling=0)
    return f"data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"
