import numpy as np
import pytest
from hfm_records import HOUR, codes, simulated

from qirt.sensors.dynamic.fit_error import fit_error
from qirt.sensors.dynamic.fitting import follow
from qirt.sensors.dynamic.weights import flux_weights
from radiometry import InputError


def weights(method, logs):
    return flux_weights(method, logs.seconds, logs.flux, logs.t_in, logs.t_out)


@pytest.mark.parametrize("method", ["dynamic", "modal"])
def test_weights_give_u_and_carry_over_to_a_flux_with_no_memory(method):
    logs = simulated(step=60)
    found = weights(method, logs)
    assert found.w @ logs.flux == pytest.approx(found.u)
    assert found.u == pytest.approx(logs.u, rel=0.01)
    assert found.w @ (0.7 * (logs.t_in - logs.t_out)) == pytest.approx(0.7)


def test_modal_finds_insulated_masonry_from_150_uneven_noisy_frames():
    errors = []
    for seed in range(6):
        logs = simulated("externally insulated masonry", seed=seed, noise=2)
        frames = np.sort(np.random.default_rng(seed).choice(np.arange(0, 864, 4), 150, False))
        errors.append(weights("modal", logs.where(frames)).u / logs.u - 1)
    assert np.abs(errors).mean() < 0.05


def test_order_repeats_and_missing_readings_do_not_matter():
    logs = simulated()
    logs = logs.but(flux=np.where(np.arange(864) == 100, np.nan, logs.flux))
    order = np.random.default_rng(0).permutation(np.append(np.arange(864), 7))
    found = weights("modal", logs.where(order))
    assert found.w[order == 100] == 0
    assert found.u == pytest.approx(weights("modal", logs).u, rel=1e-3)


def test_dynamic_is_doubted_where_its_history_is_too_short_for_the_wall():
    found = weights("dynamic", simulated("externally insulated masonry", hours=48))
    assert codes(found.warnings) & {"slow-wall", "imprecise-fit", "methods-disagree"}


@pytest.mark.parametrize("method", ["dynamic", "modal"])
@pytest.mark.parametrize(
    ("kept", "message"),
    [
        (slice(24), "covers 2 h.*at least 24 h"),
        (slice(1), "24 h"),
        (slice(0, 864, 72), "20 periods"),
    ],
)
def test_a_short_or_sparse_record_is_told_what_is_needed(method, kept, message):
    with pytest.raises(InputError, match=message):
        weights(method, simulated().where(kept))


def test_a_lag_follows_a_step_as_an_exponential_over_uneven_times():
    seconds = np.array([0.0, 10, 15, 100, 400])
    assert follow(seconds, np.ones((5, 1)), 50)[:, 0] == pytest.approx(1 - np.exp(-seconds / 50))


def test_the_error_of_a_mean_allows_for_correlated_noise():
    # Noise of variance 1 that lasts τ gives a mean over T a variance near 2τ/T. Counting the 144
    # values as independent would give a quarter of that error.
    seconds = np.arange(144) * HOUR / 2
    covariance = np.exp(-np.abs(seconds[:, None] - seconds) / (4 * HOUR))
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(144), covariance, 15)
    errors = [fit_error(np.ones((144, 1)), np.ones(1), x - x.mean(), seconds)[0] for x in draws]
    assert 0.8 < np.median(errors) / np.sqrt(covariance.mean()) < 2
