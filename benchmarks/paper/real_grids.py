"""PCCC, CMI cancellation and our additions to error correction, on real grids."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from pccc import Pccc
from tables import print_table

from hiq_torch.scan import Classifier, Options
from hiq_torch.stress import evaluate
from hiq_torch.stress.evaluation import PLAIN_CORRECTION
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.train import open_dataset

_MODELS = ("qda", "qda-cmi", "lsvm", "lsvm-cmi", "cnn")
_CORRECTIONS = {
    "Plain": PLAIN_CORRECTION,
    "Erasures": Options(feedback=False),
    "Feedback": Options(erasures=False),
    "Both": Options(),
}


def row(classifier: Classifier, grids: Sequence[ModuleGrid]) -> list[object]:
    scores = [evaluate(grids, classifier, options) for options in _CORRECTIONS.values()]
    return [
        classifier.name,
        f"{scores[0].ber:.2%}",
        ", ".join(f"{ber:.2%}" for ber in scores[0].ber_per_layer),
        *(score.decoded for score in scores),
        sum(len(score.wrong) for score in scores),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("test", type=Path, help="three-layer grids with colored patterns")
    grids = list(open_dataset(parser.parse_args().test))
    print(f"Symbols read of {len(grids)}, by the kind of error correction")
    print_table(
        ["Classifier", "Bit errors", "By layer", *_CORRECTIONS, "Wrong"],
        (row(classifier, grids) for classifier in (Pccc(), *map(Classifier, _MODELS))),
    )


if __name__ == "__main__":
    main()
