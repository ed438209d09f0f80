import numpy as np
import pytest
from hfm_records import DAY, HOUR, simulated

from qirt.report.hfm_wording import next_steps, quality
from qirt.sensors import Selection
from qirt.wall import Layer, Wall

LOGS = simulated()
SUNNY = LOGS.but(flux=LOGS.flux - 4 * (np.abs(LOGS.seconds % DAY / HOUR - 13) < 3))


@pytest.mark.parametrize(
    ("logs", "options", "grade", "first"),
    [
        (LOGS, {}, "measurement", "one spot"),
        (LOGS, {"wall": Wall([Layer("wool", 0.1, 0.04)])}, "measurement", "missing insulation"),
        (LOGS, {"selection": Selection(nights=True)}, "estimate", "whole days: this wall"),
        (LOGS.where(LOGS.seconds < 30 * HOUR), {}, "estimate", "Leave the plate"),
        (SUNNY, {}, "estimate", "Shade"),
        (LOGS, {"reversed": True}, "unusable", "direction"),
    ],
)
def test_a_client_is_told_the_quality_and_the_most_pressing_step(logs, options, grade, first):
    result = logs.analyse("average", "modal", **options)
    steps = next_steps(result)
    assert quality(result) == grade and first in steps[0] and len(steps) <= 3
