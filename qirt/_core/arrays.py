"""The names of the arrays that are passed around. Pictures and maps are `[y, x]`."""

import numpy as np
from numpy.typing import NDArray

from radiometry.calibration import Floats as Floats

Picture = NDArray[np.float32]
Mask = NDArray[np.bool_]
Times = NDArray[np.datetime64]
