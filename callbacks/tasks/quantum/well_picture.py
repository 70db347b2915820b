"""The positions at which a well, its field and its levels are drawn."""

import math

from inference_core import Quench
from inference_core.basics import Array, read_only
from inference_core.quantum import Grid, well_of

_POINTS_PER_RIPPLE = 6
_FEWEST_POINTS = 300


def plotting_grid(quench: Quench) -> Array:
    """Ascending x that spans the kept levels and follows their finest ripples.

    A box's runs from wall to wall. The Morse well's points spread out along its tail.
    """
    well = well_of(quench.well)
    top = float(quench.energies[-1]) - well.floor
    # Some headroom, for the levels that a field lifts.
    extent = well.extent(top + min(1.0, (well.rim - top) / 4), decay=3)
    size = Grid.resolving(well, extent, _POINTS_PER_RIPPLE * math.sqrt(2 * top)).size
    return read_only(Grid(well, *extent, max(size, _FEWEST_POINTS) - 1).nodes()[0])
