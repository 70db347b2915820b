from types import SimpleNamespace

import pytest

from inference_core.validation import useful_horizon


@pytest.mark.parametrize(
    ("beats", "lows", "words"),
    [
        ([1, 1, 1, 1], [], "as far as was tried, 5 days ahead"),
        ([1, 0, 0, 0], [], "up to 1 day ahead."),
        ([1, 1, 1, 0], [], "up to 3 days ahead, but not at 5"),
        ([0, 1, 0, 1], [], "only at t = 2, 5"),
        ([1, 1, 1, 1], [0.2, 0.1, 0.01], "as far as it could be checked, 3 days"),
        ([1, 1, 1, 1], [-0.05, 0.01, -0.05], "never beats the blind one, from 1 to 3"),
        ([1, 1, 1, 1], [0.2, -0.05, 0.2], "up to 1 day ahead, and again at t = 3"),
    ],
)
def test_a_curve_in_a_sentence(beats, lows, words):
    held_out = {
        t: SimpleNamespace(beats_blind=low > 0, lift_interval=(low, low + 0.1))
        for t, low in enumerate(lows, 1)
    }
    in_model = dict(zip((1, 2, 3, 5), map(bool, beats), strict=True))
    assert words in useful_horizon(in_model, held_out, "prediction", "day").text
