import numpy as np
import pytest

from qirt.physics.convection import convection_model


@pytest.mark.parametrize(
    ("name", "at_1", "at_3"),
    [
        # Worked out from the EnergyPlus Engineering Reference's forms, for a wall 2.5 m tall.
        ("alamdari-hammond", 1.361, 1.894),
        ("walton", 1.31, 1.889),
        ("awbi-hatton", 1.632, 2.251),
        ("khalifa", 2.07, 2.665),
        ("khalifa-radiator", 1.98, 2.814),
        ("khalifa-window", 2.30, 2.994),
        # The means of those.
        ("room", 1.775, 2.418),
    ],
)
def test_the_room_laws_give_their_published_values(name, at_1, at_3):
    found = convection_model(name).coefficient(np.array([19, 17]), t_air=20, height=2.5, wind=0)
    assert found == pytest.approx([at_1, at_3], rel=0.005)
