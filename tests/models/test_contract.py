"""What every classifier must do."""

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from sklearn.preprocessing import PolynomialFeatures

from hiq_torch.errors import HiqError
from hiq_torch.models import CNN, LSVM, QDA
from hiq_torch.models.interference import cancel_interference, neighborhoods
from hiq_torch.models.local_contrast import local_contrast
from hiq_torch.models.lsvm import monomials

BUILDERS = {
    "qda": lambda layers: QDA(layers, cmi=True),
    "lsvm": lambda layers: LSVM([3, 2, 1, 3][:layers], cmi=True),
    "cnn": CNN,
}
every_kind = pytest.mark.parametrize("kind", BUILDERS)


def rand(*shape, seed=0):
    return torch.rand(shape, generator=torch.Generator().manual_seed(seed))


def build(kind, layers=3):
    model = BUILDERS[kind](layers)
    for seed, parameter in enumerate(model.parameters()):
        noise = 0.2 * (rand(*parameter.shape, seed=seed) - 0.5)
        parameter.data = noise if kind == "cnn" else parameter.data + noise
    return model


@every_kind
@given(layers=st.integers(1, 4), height=st.integers(8, 45), width=st.integers(8, 45))
def test_gives_one_ratio_for_each_layer_and_module(kind, layers, height, width):
    llr = build(kind, layers)(rand(2, 3, height, width), rand(2, 3))
    assert llr.shape == (2, layers, height, width)
    assert llr.isfinite().all()


@every_kind
@pytest.mark.parametrize(("level", "white"), [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)])
def test_a_blank_grid_gives_numbers(kind, level, white):
    llr = build(kind)(torch.full((1, 3, 21, 21), level), torch.full((1, 3), white))
    assert llr.isfinite().all()


@every_kind
def test_the_color_of_the_light_makes_no_difference(kind):
    model, samples, light = build(kind), rand(1, 3, 21, 21), torch.tensor([[0.9, 0.6, 0.3]])
    tinted = model(samples * light[..., None, None], light)
    torch.testing.assert_close(tinted, model(samples, torch.ones(1, 3)), atol=1e-3, rtol=1e-3)


@every_kind
def test_grids_in_a_batch_do_not_affect_each_other(kind):
    model, samples, white = build(kind), rand(3, 3, 25, 25), 0.5 + rand(3, 3) / 2
    torch.testing.assert_close(model(samples, white)[1:2], model(samples[1:2], white[1:2]))


@every_kind
def test_gradients_are_right(kind):
    model, samples = build(kind).double(), (0.1 + 0.8 * rand(1, 3, 8, 8)).double()
    white = torch.full((1, 3), 0.95).double()
    inputs = (samples.requires_grad_(), white.requires_grad_())
    assert torch.autograd.gradcheck(model, inputs, fast_mode=True)


@pytest.mark.parametrize(
    "make", [lambda: CNN(5), lambda: QDA(0), lambda: LSVM([]), lambda: LSVM([4])]
)
def test_impossible_models_are_refused(make):
    with pytest.raises(HiqError):
        make()


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_monomials_equal_scikit_learns(degree):
    colors = rand(10, 3)
    expected = PolynomialFeatures(degree, include_bias=False).fit_transform(colors.numpy())
    np.testing.assert_allclose(monomials(colors, degree), expected, rtol=1e-5)


def test_the_convolution_is_the_papers_product_at_the_edges_too():
    colors, theta = rand(2, 3, 6, 7), rand(5, seed=1)
    expected = (theta @ neighborhoods(colors)).movedim(-1, 1)
    torch.testing.assert_close(cancel_interference(colors, theta), expected)


def test_the_ratio_to_nearby_white_follows_a_hard_shadow():
    checkers = (torch.arange(30)[:, None] + torch.arange(30)) % 2 * 0.8 + 0.2
    shadow = torch.where(torch.arange(30) < 13, 0.4, 1.0)
    lit, shaded = (local_contrast(each[None, None])[0, 1] for each in (checkers, checkers * shadow))
    assert (lit - shaded).abs().max() < 0.1
