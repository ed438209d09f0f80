from dataclasses import replace

import cv2
import numpy as np
import pytest
from surveys import REGIONS, SCENE, analysed, codes, simulation

from qirt.simulate import Simulation, Weather


@pytest.mark.parametrize(("foil", "warned"), [("112,14,32,32", True), ("118,20,20,20", False)])
def test_a_region_that_reaches_a_blurred_edge_is_warned_of(foil, warned):
    truth = simulation(frames=3)
    frames = [replace(x, pixels=cv2.GaussianBlur(x.pixels, (0, 0), 2)) for x in truth.thermograms()]
    result = analysed(frames, region=REGIONS | {"foil": foil})
    assert (abs(result.get().u / truth.u["wall"] - 1) > 0.05) == warned
    assert ("region-on-edge" in codes(result)) == warned


@pytest.mark.parametrize("seed", range(5))
def test_the_speckle_of_crumpled_foil_is_no_edge(seed):
    (frame,) = simulation(frames=1).thermograms()
    facets = np.random.default_rng(seed).integers(-300, 300, (16, 16)).repeat(2, 0).repeat(2, 1)
    frame.pixels[14:46, 112:144] = frame.pixels[14:46, 112:144] + facets
    assert "region-on-edge" not in codes(analysed([frame]))


@pytest.mark.parametrize(
    ("radiant", "settings", "warned"),
    [
        (-1, {"reference": {"paper": 20}}, True),
        (-1, {"t_in": "region:paper"}, True),
        (-0.1, {"reference": {"paper": 20}}, False),
        (-1, {"reference": {"paper": 20.01}}, False),
        (-1, {"reference": {"paper": 20}, "accuracy": {"reference": 1}}, False),
    ],
)
def test_paper_stands_for_the_air_only_amid_surfaces_as_warm(radiant, settings, warned):
    result = analysed(Simulation(SCENE, Weather(radiant=radiant), frames=2), **settings)
    assert ("paper-not-air" in codes(result)) == warned
