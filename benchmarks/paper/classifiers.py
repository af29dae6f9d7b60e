"""The paper's table of classifiers, on real grids. scikit-learn fits them all on equal terms."""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.multiclass import OneVsRestClassifier
from sklearn.multioutput import MultiOutputClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler
from sklearn.svm import SVC, LinearSVC
from tables import print_table

from hiq_torch.qr.layout import data_modules
from hiq_torch.symbol.codebook import color_indices, layer_bits
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.train import open_dataset

_TRAINING_MODULES = 40_000
_TEST_MODULES = 100_000
_WHITE_NOISE = 0.05


def polynomial_svm(degree: int) -> BaseEstimator:
    return make_pipeline(PolynomialFeatures(degree), StandardScaler(), LinearSVC())


def methods() -> dict[str, BaseEstimator]:
    """A `MultiOutputClassifier` is layered: it has one binary SVM for each layer."""
    return {
        "LSVM, linear": MultiOutputClassifier(polynomial_svm(1)),
        "One-vs-all SVM, linear": polynomial_svm(1),
        "LSVM, degree 2": MultiOutputClassifier(polynomial_svm(2)),
        "LSVM, degree 3": MultiOutputClassifier(polynomial_svm(3)),
        "LSVM, RBF": MultiOutputClassifier(SVC()),
        "One-vs-all SVM, RBF": OneVsRestClassifier(SVC()),
        "QDA": QuadraticDiscriminantAnalysis(),
        "Forest": RandomForestClassifier(100, max_depth=9, random_state=0),
    }


def draw_modules(
    grids: Sequence[ModuleGrid], count: int, white_noise: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """(count, 3) white-normalized colors of data modules, and their (count, 3) bits."""
    colors, bits = [], []
    for grid in grids:
        data = data_modules(grid.version)
        colors.append(grid.samples[data] / grid.white)
        bits.append(grid.labels[:, data].T)
    rng = np.random.default_rng(0)
    chosen = rng.permutation(sum(map(len, bits)))[:count]
    whites = 1 + white_noise * rng.standard_normal((len(chosen), 3))
    return np.concatenate(colors)[chosen] / whites, np.concatenate(bits)[chosen]


def score(model: BaseEstimator, train: tuple, test: tuple) -> list[str]:
    layered = isinstance(model, MultiOutputClassifier)
    model.fit(train[0], train[1] if layered else color_indices(train[1].T))
    start = time.process_time()
    predicted = model.predict(test[0])
    microseconds = 1e6 * (time.process_time() - start) / len(predicted)
    errors = ((predicted if layered else layer_bits(3)[predicted]) != test[1]).mean(axis=0)
    return [*(f"{share:.2%}" for share in (*errors, errors.mean())), f"{microseconds:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    arguments = parser.parse_args()
    train = draw_modules(open_dataset(arguments.train), _TRAINING_MODULES, _WHITE_NOISE)
    test = draw_modules(open_dataset(arguments.test), _TEST_MODULES)
    print_table(
        ["Method", "Layer 1", "Layer 2", "Layer 3", "Mean", "µs a module"],
        ([name, *score(model, train, test)] for name, model in methods().items()),
    )


if __name__ == "__main__":
    main()
