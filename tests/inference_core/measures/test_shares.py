import pytest

from inference_core.measures import gain_interval, share_interval


@pytest.mark.parametrize(
    ("right", "guesses", "interval"),
    [(81, 263, (0.2553, 0.3662)), (0, 20, (0, 0.1611)), (1, 29, (0.0061, 0.1718))],
)
def test_a_share_has_the_interval_in_newcombes_table(right, guesses, interval):
    """Statistics in Medicine 17 (1998), 857: the score method."""
    assert share_interval(right, guesses) == pytest.approx(interval, abs=5e-5)


@pytest.mark.parametrize(
    ("before", "after", "interval"),
    [((48, 80), (56, 70), (0.0524, 0.3339)), ((3, 10), (9, 10), (0.1705, 0.8090))],
)
def test_a_gain_has_the_interval_in_newcombes_table(before, after, interval):
    """Statistics in Medicine 17 (1998), 873: method 10."""
    assert gain_interval(before, after) == pytest.approx(interval, abs=5e-5)
