"""Reads a code from a run of frames, none of which need be good enough alone."""

import os
from pathlib import Path
from time import perf_counter

from hiq_torch.qr.text import codec_named
from hiq_torch.scan.debug import write_pictures
from hiq_torch.scan.diagnosis import diagnose
from hiq_torch.scan.frames.history import History
from hiq_torch.scan.frames.series import assemble, why_unjoined
from hiq_torch.scan.geometry.locate import Locator, Sighting
from hiq_torch.scan.loading import ImageSource, load_images
from hiq_torch.scan.options import DEFAULT, Options
from hiq_torch.scan.reading.attempt import FRAME_PATIENCE, Settings
from hiq_torch.scan.reading.classifier import Model, as_classifier
from hiq_torch.scan.result import Part, Progress
from hiq_torch.scan.search import codes_and_parts, search
from hiq_torch.scan.threads import one_blas_thread


class Scanner:
    """Give it frames until its `Progress` holds a code. The arguments are those of `decode`.

    The camera may move to another code at any time: blocks of two symbols never mix. The parts of
    a payload are kept until the last has been seen.
    """

    def __init__(
        self,
        *,
        model: Model | None = None,
        options: Options = DEFAULT,
        debug: str | os.PathLike[str] | None = None,
        encoding: str | None = None,
    ) -> None:
        self._model, self._options, self._debug = as_classifier(model), options, debug
        self._codec = codec_named(encoding)
        self.reset()

    def reset(self) -> None:
        """Forget all frames."""
        self._history = History(self._options)
        self._frames = 0
        self._sightings: list[Sighting] = []  # from the last frame that showed a symbol
        self._parts: tuple[Part, ...] = ()

    def add(self, frame: ImageSource) -> Progress:
        image = next(load_images(frame))
        start = perf_counter()
        self._frames += 1
        settings = Settings(self._model, self._options, FRAME_PATIENCE, self._history.recall)
        with one_blas_thread():
            locator = Locator(image, self._options.geometry, self._sightings)
            places = search(locator, settings)
            cut_short = locator.cut_short()
            for place in places:
                self._history.add(place.attempt)
        if found := [place.location for place in places if place.likely]:
            self._sightings = [Sighting(each.triple, each.version) for each in found]
        codes, parts = codes_and_parts(places, self._codec)
        whole, self._parts = assemble(self._parts + parts, self._codec)
        codes += tuple(whole.values())
        failure = None if codes else diagnose(locator, places)
        if not codes and not (failure and failure.corners):
            failure = why_unjoined(self._parts) or failure
        read, total = self._history.progress
        ms = 1000 * (perf_counter() - start)
        if self._debug is not None:
            write_pictures(Path(self._debug), f"frame{self._frames}-", locator, places)
        return Progress(
            codes, failure, ms, read, total, self._frames, cut_short=cut_short, parts=self._parts
        )
