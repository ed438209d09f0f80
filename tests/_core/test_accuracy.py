import numpy as np
import pytest
from scipy.signal import lfilter

from qirt._core.accuracy import (
    Accuracy,
    independent_samples,
    parse_accuracy,
    standard,
    standard_error,
)
from radiometry import InputError


def test_a_limit_replaces_only_its_own_default():
    typed = ["t-in=0,1K", "FLUX=3%", "camera=±1°C", "convection=0"]
    assert parse_accuracy(typed) == Accuracy(t_in=0.1, flux=0.03, camera=1, convection=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("camra=1", "Did you mean 'camera'"),
        ("flux=5", "a fraction up to 1"),
        ("t-in=-1", "such as 0.2"),
        ("t-in=5%", "such as 0.2"),
        ("t-in=nan", "such as 0.2"),
        ("camera", "has no name"),
    ],
)
def test_a_wrong_limit_is_refused_with_the_right_form(text, message):
    with pytest.raises(InputError, match=message):
        parse_accuracy([text])


def test_a_limit_has_the_spread_of_a_rectangle():
    assert standard(2) == pytest.approx(np.linspace(-2, 2, 10001).std(), rel=1e-3)


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_correlated_values_are_worth_fewer(correlation):
    # For a first-order autoregression, n·(1 - ρ)/(1 + ρ) of them, each of variance 1/(1 - ρ²).
    n = 100_000
    values = lfilter([1], [1, -correlation], np.random.default_rng(0).normal(size=n))
    worth = n * (1 - correlation) / (1 + correlation)
    assert independent_samples(values) == pytest.approx(worth, rel=0.15)
    assert standard_error(values) == pytest.approx((worth * (1 - correlation**2)) ** -0.5, rel=0.1)


def test_one_value_or_equal_values_have_no_scatter():
    assert standard_error([3]) == standard_error([3] * 10) == 0


def test_two_values_have_the_textbook_standard_error():
    assert standard_error([1, 3]) == pytest.approx(1)
