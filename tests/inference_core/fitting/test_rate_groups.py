"""Groups under fitted rates, against known rates; and what a fit hands on to its results."""

import numpy as np
import pytest

from callbacks.packed_text import beginning
from callbacks.packing import pack_chain, unpack_chain
from inference_core import (
    InputError,
    best_edits,
    compare_groups,
    guesses,
    measure,
    reach,
    read_rates,
    simulate,
    sweep,
    walk,
)
from inference_core.chains import reordered
from inference_core.groups import shuffling
from tests.studies import DESIGNS, ILLNESS, study

COLUMNS = {"id": "id", "time": "years", "state": "state", "group": "arm"}
#: Falling ill is 1.8 times as fast.
FRAIL = np.vstack([[-0.5, 0.45, 0.05], ILLNESS[1:]])


def trial(seed, sizes=(100, 100), follow=(8, 8), second=ILLNESS, **design):
    one = study(2 * seed, sizes[0], follow=follow[0], **design)
    other = study(2 * seed + 1, sizes[1], second, follow=follow[1], **design)
    other["id"] += sizes[0]
    log = {name: np.append(one[name], other[name]) for name in one}
    return log | {"arm": np.where(log["id"] < sizes[0], "placebo", "treated")}


def fitted(log, **options):
    return read_rates(log, columns=COLUMNS, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "studies", "least", "most"),
    [
        ({"sizes": (40, 40)}, 300, 6, 25),
        ({"sizes": (80, 20), "follow": (2, 12)}, 60, 0, 7),
        ({"sizes": (80, 20), "follow": (12, 1.5)}, 60, 0, 7),
        ({"second": FRAIL}, 20, 14, 20),
    ],
)
def test_false_alarms_and_power(monkeypatch, design, studies, least, most):
    monkeypatch.setattr(shuffling, "_MOST_SHUFFLES", 39)
    monkeypatch.setattr(shuffling, "_ENOUGH", 3)
    logs = (trial(seed, **design) for seed in range(1000, 1000 + studies))
    assert least <= sum(compare_groups(fitted(log, exact=True)).differ for log in logs) <= most


@pytest.fixture(scope="module")
def log():
    return trial(0, (300, 300), second=FRAIL, **DESIGNS["visits"])


@pytest.fixture(scope="module")
def rates(log):
    return fitted(log)


def test_a_group_has_the_rates_of_its_own_rows_and_the_difference_is_placed(log, rates):
    alone = fitted({name: column[log["arm"] == "treated"] for name, column in log.items()})
    np.testing.assert_allclose(rates.groups["treated"].matrix, alone.matrix, atol=1e-6)
    assert rates.groups["treated"].groups == {}
    found = compare_groups(rates)
    assert found.p_value == 0.001 and found.links[0].tolist() == [0, 1] and found.cases.tolist() == [300, 300]
    assert (found.intervals[0, :, 0] < [0.25, 0.45]).all() and (found.intervals[0, :, 1] > [0.25, 0.45]).all()
    assert "rate" in found.columns() and "%" not in str(found)


def test_groups_survive_packing_and_a_new_order_but_stay_out_of_a_link(rates):
    packed = pack_chain(reordered(rates, [2, 0, 1]))
    found = compare_groups(unpack_chain(packed))
    assert str(found) == str(compare_groups(rates))
    assert reach(found.chain.groups["treated"], "2", within=1).overall == pytest.approx(
        reach(rates.groups["treated"], "2", within=1).overall
    )
    link = packed.rpartition(".")[0]
    assert unpack_chain(link).groups == {} and b"treated" not in beginning(link, 2, 10**6)
    with pytest.raises(InputError, match="damaged"):
        unpack_chain(packed[:-9])


def test_a_filter_that_leaves_a_state_out_keeps_the_rates_that_were_ruled_out():
    rows = zip([1, 1, 1, 2, 2, 3, 3], [0, 1, 3, 0, 2, 0, 1], "abcacad", "xxxxxyy", strict=True)
    log = dict(zip(COLUMNS.values(), zip(*rows, strict=True), strict=True))
    rates = fitted(log, allowed=[tuple(pair) for pair in ("ab", "bc", "ad")], where={"arm": "x"})
    assert rates.labels == ("a", "b", "c") and rates.fit.links.tolist() == [[0, 1], [1, 2]]


def test_a_misfit_reaches_every_result():
    log = study(
        0, 300, lambda case: ILLNESS * (30 if case % 3 else 1)
    )  # two kinds of case, as no rates allow
    rates = fitted(log | {"arm": np.where(log["id"] % 2, "x", "y")}, exact=True)
    (misfit,) = (each for each in rates.findings if each.code == "misfit")
    for result in (
        measure(rates, 1),
        measure(rates.over(1), 2),
        guesses(rates, 1, "prediction"),
        simulate(rates, 1, trials=10),
        reach(rates, "2"),
        compare_groups(rates),
        best_edits(rates, 1, "prediction", count=1, size=0.1),
        walk(rates, 1, "prediction", span=(-0.01, 0)),
        sweep(rates, "prediction", t=[1, 2]),
    ):
        assert misfit in result.findings and misfit.text in str(result)


@pytest.mark.parametrize("option", [{"allowed": [("0", "1"), ("1", "daed")]}, {"exact": ["daed"]}])
def test_a_misspelt_state_is_refused_under_a_filter_too(log, option):
    with pytest.raises(InputError, match="'daed', which is not among"):
        fitted(log, where={"arm": "treated"}, **option)


def test_groups_too_large_to_compare_are_left_out_of_a_fit_that_stands(monkeypatch, log, rates):
    monkeypatch.setattr("inference_core.fitting.groups._MOST_SCORES", 100)
    pooled = fitted(log)
    assert pooled == rates and pooled.groups == {} and "groups were left out" in pooled.notes[-1]
