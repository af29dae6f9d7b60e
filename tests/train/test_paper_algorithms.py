import numpy as np
import pytest
import torch
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.preprocessing import PolynomialFeatures
from sklearn.svm import SVC

from hiq_torch.errors import HiqError
from hiq_torch.models import LSVM, QDA
from hiq_torch.qr.layout import data_modules
from hiq_torch.symbol.codebook import codebook, color_indices, layer_bits
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.train.lsvm_fit import fit_lsvm
from hiq_torch.train.module_table import module_table
from hiq_torch.train.qda_fit import fit_qda
from hiq_torch.train.scoring import grid_llr, score

BLEED = np.array([0.12, 0.02, 0.06, 0.09])  # from the top, bottom, left and right


def capture(version, bleed=(0, 0, 0, 0), noise=0.12, seed=0):
    """A grid from which θ ∝ (1, -bleed) gives back the printed colors plus noise."""
    rng = np.random.default_rng(seed)
    bits = random_bits(version, 3, rng)
    crosstalk = np.array([[0.5, 0.1, 0], [0.05, 0.5, 0.1], [0, 0.15, 0.4]])
    printed = codebook(3)[color_indices(bits)] / 255 @ crosstalk + 0.3
    seen = printed = printed + rng.normal(0, noise, printed.shape)
    for _ in range(8):
        p = np.pad(seen, ((1, 1), (1, 1), (0, 0)), constant_values=1)
        around = (p[:-2, 1:-1], p[2:, 1:-1], p[1:-1, :-2], p[1:-1, 2:])
        seen = printed + sum(
            share * (each - 0.5) for share, each in zip(bleed, around, strict=True)
        )
    return ModuleGrid(seen.clip(0).astype(np.float32), np.ones(3, np.float32), bits)


def table(grid, white_noise=0.0):
    return module_table([grid], 10**6, white_noise, np.random.default_rng(0))


def test_qda_equals_scikit_learns():
    grid, model = capture(15), QDA()
    fit_qda(model, *table(grid))
    data = data_modules(15)
    oracle = QuadraticDiscriminantAnalysis(priors=np.full(8, 1 / 8))
    oracle.fit(grid.samples[data], color_indices(grid.labels)[data])
    expected = oracle.predict_proba(grid.samples[data]) @ layer_bits(3)
    ours = torch.tensor(grid_llr(model, grid)[:, data].T).sigmoid()
    np.testing.assert_allclose(ours, expected, atol=2e-3)


@pytest.mark.parametrize(("layer", "degree"), [(0, 1), (1, 2), (2, 3)])
def test_lsvm_equals_scikit_learns(layer, degree):
    rows, bits = table(capture(8))
    model = LSVM([degree])
    fit_lsvm(model, rows, bits[:, layer, None], penalty=1.0)
    features = PolynomialFeatures(degree, include_bias=False).fit_transform(rows[:, 0].numpy())
    expected = SVC(kernel="linear", C=1.0).fit(features, bits[:, layer]).decision_function(features)
    ours = features @ model.svms[0].weight.detach().numpy() + model.svms[0].bias.item()
    assert np.mean((ours > 0) == (expected > 0)) > 0.997
    assert np.sqrt(np.mean((ours - expected) ** 2)) < 0.03 * expected.std()


def test_qda_cmi_recovers_a_known_bleed_and_never_gets_worse():
    model = QDA(cmi=True)
    history = fit_qda(model, *table(capture(25, BLEED, noise=0.03)))
    theta = model.theta.detach().numpy()
    np.testing.assert_allclose(-theta[1:] / theta[0], BLEED, atol=0.005)
    assert np.linalg.norm(theta) == pytest.approx(1)
    assert len(history) > 2
    assert (np.diff(history) <= 1e-12).all()


def test_lsvm_cmi_recovers_a_known_bleed_and_never_gets_worse():
    model = LSVM([1, 2, 3], cmi=True)
    histories = fit_lsvm(model, *table(capture(30, BLEED)))
    for svm, history in zip(model.svms, histories, strict=True):
        theta = svm.theta.detach().numpy()
        np.testing.assert_allclose(-theta[1:] / theta[0], BLEED, atol=0.025)
        assert np.linalg.norm(theta) <= 1 + 1e-6
        assert history[-1] < 0.9 * history[0]
        assert (np.diff(history) <= 0).all()


@pytest.mark.parametrize(
    ("make", "fit"), [(lambda cmi: QDA(3, cmi), fit_qda), (lambda cmi: LSVM(cmi=cmi), fit_lsvm)]
)
def test_cancelling_helps_on_a_new_symbol_and_the_ratios_are_calibrated(make, fit):
    base, model, unseen = make(False), make(True), capture(30, BLEED, noise=0.09, seed=1)
    for each in (base, model):
        fit(each, *table(capture(15, BLEED, noise=0.09)))
    ber = score(model, [unseen], "").ber
    assert ber < 0.8 * score(base, [unseen], "").ber
    predicted = torch.tensor(-abs(grid_llr(model, unseen)[:, data_modules(30)])).sigmoid().mean()
    assert predicted == pytest.approx(ber, rel=0.2)


@pytest.mark.parametrize(("model", "fit"), [(QDA(3, True), fit_qda), (LSVM(cmi=True), fit_lsvm)])
def test_colors_without_any_noise_can_be_fitted(model, fit):
    grid = capture(5, noise=0)
    fit(model, *table(grid))
    assert score(model, [grid], "").ber == 0


def test_a_missing_color_is_named():
    rows, bits = table(capture(5))
    with pytest.raises(HiqError, match="too few modules of color 111"):
        fit_qda(QDA(), rows[~bits.all(dim=1)], bits[~bits.all(dim=1)])


def test_each_module_is_seen_under_its_own_white_and_five_noisy_ones():
    bits = random_bits(1, 3, np.random.default_rng(0))
    gray = ModuleGrid(np.full((21, 21, 3), 0.4, np.float32), np.full(3, 0.8, np.float32), bits)
    colors, counts = np.unique(table(gray, 0.05)[0][:, 0] + 0.5, axis=0, return_counts=True)
    assert counts.tolist() == [data_modules(1).sum()] * 6
    assert [0.5, 0.5, 0.5] in colors.tolist()
    assert abs(colors - 0.5).max() < 0.1
