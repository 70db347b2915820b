"""Numbers cut into bins, and pairs that are several observations apart."""

import io

import numpy as np
import pytest
from scipy.signal import lfilter

from app import main
from callbacks.packing import pack_chain, unpack_chain
from inference_core import (
    AmbiguousInputError,
    InputError,
    backtest,
    expected_gain,
    fit_memory,
    forecast_cases,
    reach,
    read_chain,
    read_rates,
    what_if,
)

SIGNAL = lfilter([1], [1, -0.98], np.random.default_rng(0).normal(size=3_000))


def file_of(heading, line):
    return io.BytesIO((heading + "".join(line(k, x) + "\n" for k, x in enumerate(SIGNAL))).encode())


def pairs(paths, lag, n):
    counts = np.zeros((n, n))
    for path in paths:
        np.add.at(counts, (path[:-lag], path[lag:]), 1)
    return counts


def linked(chain):
    return unpack_chain(".".join(pack_chain(chain).split(".")[:2]))


@pytest.mark.parametrize(
    "source",
    [
        lambda: SIGNAL,
        lambda: file_of("", lambda k, x: f"{x:.18e}"),
        lambda: file_of("state\n", lambda k, x: f"{x:.6f}"),
        lambda: file_of("# time x\n", lambda k, x: f"{k / 10:.1f} {x:.6f}"),
        lambda: file_of("", lambda k, x: f"{k},{x:.6f}"),
        lambda: file_of("t;temperature\n", lambda k, x: f"{k};{x:.6f}".replace(".", ",")),
        lambda: file_of("date,temp\n", lambda k, x: f"{np.datetime64('2001-01-01') + k},{x:.6f}"),
        lambda: file_of("t,x,y\n", lambda k, x: f"{k},{x:.6f},{np.sin(k):.6f}"),
        lambda: file_of("counts\n", lambda k, x: f"{1e6 * x:.0f}"),
    ],
)
def test_measurements_are_offered_equally_filled_bins(source):
    with pytest.raises(AmbiguousInputError) as asked:
        read_chain(source())
    chain = read_chain(source(), **asked.value.choices[0])
    fifths = np.argsort(np.argsort(SIGNAL)) // 600
    np.testing.assert_array_equal(chain.counts, pairs([fifths], 1, 5))


def test_bins_are_named_by_their_ranges_in_order_and_a_cut_belongs_above():
    chain = read_chain([10, 2, -1.5, None, -3, 2.5, 10], bins=[-1.5, 2.5, 4, 10])
    assert chain.labels == ("below -1.5", "-1.5 to 2.5", "2.5 to 4", "10 and up")
    assert chain.sequences.states.tolist() == [3, 1, 1, -1, 0, 2, 3]
    assert any("4 of 5 bins" in note for note in chain.notes)
    assert read_chain([0] * 90 + [3] * 10, bins=4).labels == ("below 3", "3 and up")


def test_that_states_are_bins_travels_in_a_link_and_into_a_group():
    log = {"id": np.arange(3_000) // 100, "arm": ["a"] * 1_500 + ["b"] * 1_500, "x": SIGNAL}
    chain = read_chain(log, columns={"id": "id", "group": "arm", "state": "x"}, bins=3, lag=4)
    assert unpack_chain(pack_chain(chain)).sequences == chain.sequences
    for each in (chain, linked(chain), chain.groups["a"]):
        assert [finding.code for finding in each.evidence.findings] == ["binned"]
        assert each.evidence.unit_weight == 4


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: read_chain(SIGNAL, bins=1), "from 2"),
        (lambda: read_chain(SIGNAL, bins=[2, 1]), "that rise"),
        (lambda: read_chain([1.5, "oops", 2], bins=2), "not 'oops'"),
        (lambda: read_chain([1.5] * 9, bins=2), "two different"),
        (lambda: read_chain(np.eye(2), lag=2), "lag is for observed"),
        (lambda: read_chain(list("abab"), lag=4), "smaller lag"),
        (lambda: read_rates(list("abab"), lag=2), "lag cannot"),
        (lambda: fit_memory(read_chain(SIGNAL, bins=2, lag=2)), "without a lag"),
        (lambda: forecast_cases(read_chain(SIGNAL, bins=2, lag=2)), "without a lag"),
    ],
)
def test_what_cannot_be_done_is_refused(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()


@pytest.mark.parametrize("lag", [2, 3, 7])
def test_a_lag_counts_every_pair_and_keeps_the_cases_and_their_starts(lag):
    random = np.random.default_rng(lag)
    paths = [np.append(0, random.integers(3, size=size)) for size in random.integers(1, 30, 40)]
    chain = read_chain([path.tolist() for path in paths], lag=lag)
    np.testing.assert_array_equal(chain.counts, pairs(paths, lag, 3))
    assert (chain.sequences.cases, chain.starts.tolist()) == (40, [1, 0, 0])


def test_a_case_that_ends_within_the_lag_is_counted_as_ended():
    random = np.random.default_rng(0)
    chain = read_chain([["open"] * size for size in random.geometric(0.2, 4_000)], end="gone", lag=3)
    assert chain.matrix[0, 1] == pytest.approx(1 - 0.8**3, abs=0.02)


@pytest.mark.parametrize("cases", [1, 25])
def test_intervals_cover_the_truth_though_pairs_overlap(cases):
    flip, lag, trials = 0.02, 25, 10
    stay = (1 + (1 - 2 * flip) ** lag) / 2
    random, covered = np.random.default_rng(cases), np.zeros(4)
    for _ in range(trials):
        flips = random.random((cases, 10_000 // cases)) < flip
        paths = (random.integers(2, size=(cases, 1)) + flips.cumsum(axis=1)) % 2
        whole = read_chain(paths.tolist(), kind="sequences", lag=lag)
        for k, chain in enumerate((whole, linked(whole))):
            low, high = backtest(chain, 1, "prediction").interval
            covered[k] += low <= stay <= high
            low, high = reach(chain, "1", within=1).intervals[0]
            covered[2 + k] += low <= 1 - stay <= high
    assert (covered >= 8).all(), covered


def test_a_lag_widens_the_interval_of_a_gain_to_that_of_the_pairs_that_do_not_overlap():
    path = np.cumsum(np.random.default_rng(0).random(20_000) < 0.02) % 2
    whole, apart = read_chain(path, lag=20), read_chain(path[::20])
    plans = [
        what_if(chain, 3, "prediction", [("0", "1", "0", 0.2)]) for chain in (whole, linked(whole), apart)
    ]
    widths = [np.ptp(expected_gain(plan).interval) for plan in plans]
    assert widths[:2] == pytest.approx([widths[2]] * 2, rel=0.5)


def test_the_command_offers_bins_and_leads_with_the_lift(tmp_path, capsys):
    np.savetxt(path := tmp_path / "signal.txt", np.tile([-1.5, -0.5, 0.5, 1.5], 30))
    assert main(["measure", str(path), "-t", "1"]) and "--bins 5" in capsys.readouterr().err
    assert not main(["measure", str(path), "-t", "1", "--bins=-1,0,1", "--lag", "2"])
    printed = capsys.readouterr().out
    assert printed.index("Prediction: +75.0 points over a blind guess.") < printed.index("100.00%")
