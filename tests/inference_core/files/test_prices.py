import pytest

from inference_core import InputError
from inference_core.files import read_prices

STATES = ["sun", "rain", "2"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("state,price\nsun,2\n2,0.5\n", {(0,): 2, (2,): 0.5}),
        ("rain;1,5\nsun;3\n", {(1,): 1.5, (0,): 3}),
        ("from,to,price\nsun,,4\nsun,rain,1\n", {(0,): 4, (0, 1): 1}),
        ("sun,rain,2\nrain,2,2\n", {(0, 1): 2, (1, 2): 2}),
        (",rain,sun\nsun,3,\nrain,1,5\n", {(0, 1): 3, (1, 1): 1, (1, 0): 5}),
    ],
)
def test_prices_of_states_and_links_are_found_by_name(text, expected):
    assert read_prices(text.encode(), "prices.csv", STATES) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("state,price\nsun,1\nfog,2\n", "3 names 'fog'"),
        ("fog,2\nsun,1\n", "1 names 'fog'"),
        ("sun,0\n", "above 0"),
        ("sun,dear\n", "above 0"),
        ("sun,1\nsun,2\n", "second price"),
        ("state,price\n", "no prices"),
        ("sun\nrain\n", "not a table"),
    ],
)
def test_a_faulty_price_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_prices(text.encode(), "prices.csv", STATES)
