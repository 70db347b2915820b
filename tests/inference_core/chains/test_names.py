import numpy as np
import pandas as pd
import pytest

from inference_core import Chain, InputError, compare, measure
from inference_core.chains.locks import checked_locks

MATRIX = np.array([[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.35, 0.45]])
NAMES = ["sun", "cloud", "rain"]
FRAME = pd.DataFrame(MATRIX, NAMES, NAMES)
WEATHER = Chain(MATRIX, labels=NAMES)


def test_a_frame_pairs_its_columns_with_its_rows_by_name():
    assert Chain(FRAME[["rain", "sun", "cloud"]]) == WEATHER
    assert Chain(FRAME.iloc[::-1], labels=NAMES) == WEATHER
    assert Chain(pd.DataFrame(MATRIX, columns=NAMES)) == Chain(pd.DataFrame(MATRIX, NAMES)) == WEATHER
    assert Chain(pd.DataFrame(MATRIX)[[2, 0, 1]]) == Chain(MATRIX)
    assert Chain(FRAME.add_prefix("to ")) == WEATHER
    numbered = pd.DataFrame(MATRIX, [1, 2, 3], [1.0, 2.0, 3.0])
    assert Chain(numbered[[3.0, 1.0, 2.0]]) == Chain(MATRIX, labels="123")
    with pytest.raises(InputError, match="column 'fog' but no row"):
        Chain(FRAME.rename(columns={"rain": "fog"}))


def test_priors_pair_by_name():
    expected = [0.75, 0, 0.25]
    for prior in ({"rain": 0.25, "sun": 0.75}, pd.Series({"rain": 0.25, "sun": 0.75}), pd.Series(expected)):
        assert Chain(FRAME, prior).prior.tolist() == WEATHER.with_prior(prior).prior.tolist() == expected
    assert WEATHER.with_prior({"rain": 1, "sun": 3}).prior.tolist() == expected
    assert Chain(MATRIX, pd.Series(expected, NAMES)).prior.tolist() == expected
    assert Chain(MATRIX, pd.Series({2: 0.25, 0: 0.75})).prior.tolist() == expected


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ({"fog": 1}, "'fog', which is not among the states"),
        (pd.Series([1, 1], ["sun", "sun"]), "'sun' 2 times"),
        ([0, 0, 0], "positive, finite sum"),
        ("observed", "needs counted steps"),
        ("flat", "'uniform' or 'stationary' or 'observed'"),
    ],
)
def test_bad_priors_are_refused(prior, message):
    with pytest.raises(InputError, match=message):
        WEATHER.with_prior(prior)


def test_compare_and_locks_pair_by_name():
    turned = FRAME.loc[["rain", "sun", "cloud"]]
    assert compare(WEATHER, Chain(turned)).l1 == compare(WEATHER, Chain(MATRIX)).l1 == 0
    assert checked_locks(turned > 0.4, WEATHER).tolist() == (MATRIX > 0.4).tolist()
    with pytest.raises(InputError, match="after has no state 'rain'"):
        compare(WEATHER, Chain(MATRIX, labels=["sun", "cloud", "fog"]))


@pytest.mark.parametrize("source", [{"a": {"b": 1}}, "a.csv", [["a", "b", "a"], ["b"]], FRAME.reset_index()])
def test_what_is_not_a_matrix_is_sent_to_the_reader(source):
    with pytest.raises(InputError, match="read_chain takes"):
        Chain(source)


def test_names_print_as_text():
    chain = Chain([[0.25, 0.75], [0, 1]], labels=["<b>", "two\nlines"], notes="<i>")
    assert "<b>" not in chain._repr_html_() and "<i>" not in chain._repr_html_()
    assert "<th>&lt;b&gt;</th><td>0.25</td><td>0.75</td>" in chain._repr_html_()
    assert str(chain).splitlines()[3].split() == ["two\\nlines", "0", "1", "0.5"]
    assert repr(WEATHER) == "<Chain of 3 states and 9 links: 'sun', 'cloud', 'rain'>"
    assert "87.5%" in str(measure(chain, 1)) and "87.5%" in measure(chain, 1)._repr_html_()
