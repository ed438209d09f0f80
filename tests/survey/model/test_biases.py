from dataclasses import replace

import pytest
from rooms import as_released, error, holds, log, room, warning

from qirt.simulate import random_fieldwork


@pytest.mark.parametrize(
    ("traits", "cause"),
    [
        ({"radiant": -1.2}, "paper"),
        ({"convection": "khalifa-window", "radiant": -1.2}, "method"),
        ({"outdoors": {"swing": 4}}, "storage"),
    ],
)
def test_the_interval_reaches_past_what_a_published_method_leaves_out(traits, cause):
    world = room("stone", **traits)
    result = as_released(world, construction="stone")
    found, true = result.lead, world.u["wall"]
    assert error(result, world) < -0.1
    assert found.biases[cause] > 0.02 * true
    assert abs(found.u_likely - true) < abs(found.u - true) / 2
    assert found.uncertainty > found.u_likely - found.u
    assert holds(result, world)
    assert f"nearer {found.u_likely:.2f} than {found.u:.2f}" in warning(result, "known-bias")


def test_foil_reads_a_little_of_the_wall_behind_it():
    # It emits 4% of the wall's contrast, and radiation carries three quarters of the flux.
    found = as_released(room()).lead
    assert found.biases["foil"] == pytest.approx(0.03 * found.u, rel=0.3)


def test_paper_with_a_probe_of_its_own_brings_no_bias():
    world = room()
    probe = log(world, "inside")
    found = as_released(world, reference={"paper": replace(probe, values=probe.values - 1)}).lead
    assert "paper" not in found.biases | found.budget


def test_the_interval_holds_in_random_rooms():
    worlds = [replace(random_fieldwork(seed), frames=6, interval=1200) for seed in range(6)]
    drawn = [{"region": {k: w.boxes[k] for k in ("wall", "foil", "paper")}} for w in worlds]
    results = [as_released(world, **each) for world, each in zip(worlds, drawn, strict=True)]
    assert sum(map(holds, results, worlds)) >= 5
    assert sum(map(error, results, worlds)) / len(worlds) < -0.1
