import numpy as np
import pytest
from views import pictures, stud_wall

from qirt.imaging.edges import reduced
from qirt.imaging.registration import ReferenceImage
from qirt.imaging.tracking import Tracker


@pytest.mark.parametrize("shape", [(120, 160), (480, 640)])
@pytest.mark.parametrize("move", [(1, 0), (0, 3), (-5, 3)])
def test_a_knock_after_still_frames_is_followed_even_along_studs(shape, move):
    moves = [(0, 0, 0)] * 3 + [(*move, 0)] * 3
    wall = stud_wall(1, contrast=1, spacing=shape[1] // 4, patch=1, shape=shape)
    taken = pictures([wall] * 6, moves=moves, stripes=0, shading=0, noise=0.03)
    tracker = Tracker(ReferenceImage(taken[0]))
    for picture, (x, y, _) in zip(taken, moves, strict=True):
        assert tracker.follow(picture, reduced(picture.pixels))
        # Along the studs there is only the patch to go by.
        assert tracker.pose.x == x
        assert tracker.pose.y == pytest.approx(y, abs=1)


def test_a_camera_that_creeps_by_less_than_a_step_a_frame_is_followed():
    creep = np.arange(40) * 0.08
    wall = stud_wall(1, contrast=1, patch=1)
    taken = pictures([wall] * 40, moves=[(x, 0, 0) for x in creep], stripes=0, shading=0)
    tracker = Tracker(ReferenceImage(taken[0]))
    for picture, x in zip(taken, creep, strict=True):
        tracker.follow(picture, reduced(picture.pixels))
        assert tracker.pose.x == pytest.approx(x, abs=0.75)
