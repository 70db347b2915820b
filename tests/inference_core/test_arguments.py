"""What every long call promises about its arguments."""

import numpy as np
import pytest

from inference_core import InputError, Quench, best_edits, improve, ring_network, simulate


@pytest.mark.parametrize(
    "call",
    [
        lambda **report: simulate(ring_network(), 3, **report),
        lambda **report: improve(ring_network(), 3, "prediction", budget=0.2, **report),
        lambda **report: best_edits(ring_network(), 3, "prediction", count=2, size=0.1, **report),
    ],
    ids=["simulate", "improve", "best_edits"],
)
def test_progress_rises_to_one(call):
    shares = []
    call(progress=shares.append)
    assert shares[-1] == pytest.approx(1) and (np.diff([0, *shares]) >= -1e-12).all()


def test_a_number_too_large_for_a_float_is_refused_by_name():
    with pytest.raises(InputError, match="initial_temperature"):
        Quench(10**400, 1)
