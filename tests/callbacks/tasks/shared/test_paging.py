import numpy as np
import pytest

from callbacks.tasks.shared.paging import table_page
from layouts.settings.paging import TableRequest

LABELS = ("page 10", "Page 9", "exit", "Straße")
STATES = {"state": np.array([0, 1, 2, 3]), "best": np.array([2, -1, 0, 1])}
NUMBERS = {"chance": np.array([0.5, np.nan, 0.9, 0.5])}


def page(searched=None, **view):
    rows, paging = table_page(
        TableRequest(**view), LABELS, states=STATES, numbers=NUMBERS, searched=searched, page_rows=3
    )
    return rows.tolist(), paging


@pytest.mark.parametrize(
    ("view", "rows"),
    [
        ({}, [0, 1, 2, 3]),
        ({"sort": "no such column"}, [0, 1, 2, 3]),
        ({"sort": "state"}, [2, 1, 0, 3]),
        ({"sort": "best"}, [0, 3, 2, 1]),
        ({"sort": "best", "descending": True}, [2, 3, 0, 1]),
        ({"sort": "chance"}, [0, 3, 2, 1]),
        ({"sort": "chance", "descending": True}, [2, 0, 3, 1]),
        ({"search": " PAGE "}, [0, 1, 2, 3]),
        ({"search": "page", "searched": ["state"]}, [0, 1]),
        ({"search": "strasse"}, [3]),
        ({"search": ".*"}, []),
    ],
)
def test_rows_are_sorted_with_blanks_last_and_searched_as_plain_text(view, rows):
    assert page(all_rows=True, **view)[0] == rows


def test_a_page_past_the_end_gives_the_last():
    assert page()[0] == [0, 1, 2]
    rows, paging = page(page=7, sort="state")
    assert rows == [3]
    assert (paging["page"], paging["pages"], paging["skipped"], paging["matching"]) == (2, 2, 3, 4)
