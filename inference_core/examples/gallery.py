"""Small, well-known chains to start from."""

import numpy as np

from inference_core.chains.chain import Chain
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.rates import Rates, generator_of
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.measures.paths import sample_paths

_LADDERS = {1: 38, 4: 14, 9: 31, 21: 42, 28: 84, 36: 44, 51: 67, 71: 91, 80: 100}
_SNAKES = {16: 6, 47: 26, 49: 11, 56: 53, 62: 19, 64: 60, 87: 24, 93: 73, 95: 75, 98: 78}


def weather() -> Chain:
    """Three kinds of day, with figures made up for teaching."""
    return Chain(
        [[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.35, 0.45]],
        labels=["Sunny", "Cloudy", "Rainy"],
        notes="One step is a day. The figures are made up for teaching.",
    )


def ehrenfest_urn() -> Chain:
    """Ten balls in two urns; at each step one, chosen at random, changes urn (Ehrenfest, 1907)."""
    balls = 10
    leaving = np.arange(1, balls + 1) / balls
    return Chain(
        np.diag(leaving, -1) + np.diag(leaving[::-1], 1),
        notes="A state is the number of balls, out of 10, in the first urn (P. and T. Ehrenfest, 1907).",
    )


def gamblers_ruin() -> Chain:
    """A gambler stakes one coin on a fair toss until holding none, or ten."""
    goal = 10
    matrix = (np.eye(goal + 1, k=1) + np.eye(goal + 1, k=-1)) / 2
    matrix[[0, goal]] = np.eye(goal + 1)[[0, goal]]
    return Chain(matrix, notes="A state is the number of coins held. Tosses are fair; play stops at 0 or 10.")


def snakes_and_ladders() -> Chain:
    """One player and one die on Milton Bradley's board of 100 squares.

    The states are the start, 0, and the squares on which a turn can end. A throw past 100 is lost.
    """
    jumps = _LADDERS | _SNAKES
    squares = [square for square in range(101) if square not in jumps]
    throws = np.zeros((101, 101))
    for square in squares:
        for landing in range(square + 1, square + 7):
            throws[square, square if landing > 100 else jumps.get(landing, landing)] += 1
    return Chain(
        throws[np.ix_(squares, squares)] / 6,
        labels=squares,
        notes="One step is a throw of a die on Milton Bradley's board. Square 100 needs an exact throw.",
    )


def glass_mobility() -> Chain:
    """Occupational status from father to son for 3,500 British men.

    The counts are from D. V. Glass (ed.), Social Mobility in Britain, 1954, in five classes.
    """
    counts = np.array(
        [
            [50, 45, 8, 18, 8],
            [28, 174, 84, 154, 55],
            [11, 78, 110, 223, 96],
            [14, 150, 185, 714, 447],
            [3, 42, 72, 320, 411],
        ]
    )
    return Chain(
        counts / counts.sum(axis=1, keepdims=True),
        labels=["Professional", "Managerial", "Supervisory", "Skilled", "Unskilled"],
        notes="One step is a generation. Counts from D. V. Glass (ed.), Social Mobility in Britain, 1954.",
    )


def credit_ratings() -> Chain:
    """One-year changes of Standard & Poor's ratings, 1981 to 1991.

    The figures are from R. Jarrow, D. Lando and S. Turnbull, "A Markov model for the term structure of
    credit risk spreads", Review of Financial Studies 10, 1997.
    """
    per_ten_thousand = np.array(
        [
            [8910, 963, 78, 19, 30, 0, 0, 0],
            [86, 9010, 747, 99, 29, 29, 0, 0],
            [9, 291, 8894, 649, 101, 45, 0, 9],
            [6, 43, 656, 8427, 644, 160, 18, 45],
            [4, 22, 79, 719, 7764, 1043, 127, 241],
            [0, 19, 31, 66, 517, 8246, 435, 685],
            [0, 0, 116, 116, 203, 754, 6493, 2319],
            [0, 0, 0, 0, 0, 0, 0, 10000],
        ]
    )
    return Chain(
        per_ten_thousand / per_ten_thousand.sum(axis=1, keepdims=True),
        labels=["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "Default"],
        notes=(
            "One step is a year. Figures from Jarrow, Lando and Turnbull, Review of Financial Studies, 1997.",
            "The published rows miss 1 by rounding, and were rescaled.",
        ),
    )


def shop() -> Chain:
    """The pages of 2,000 made-up visits to a shop. What follows a product depends on the way to it."""
    onward = {
        "Home": {"Offers": 45, "Search": 50, "Left": 5},
        "Offers": {"Product on offer": 90, "Search": 5, "Left": 5},
        "Product on offer": {"Offers": 80, "Basket": 6, "Left": 14},
        "Search": {"Product found": 88, "Search": 8, "Left": 4},
        "Product found": {"Reviews": 82, "Search": 14, "Left": 4},
        "Reviews": {"Product chosen": 88, "Search": 8, "Left": 4},
        "Product chosen": {"Basket": 85, "Search": 10, "Left": 5},
        "Basket": {"Bought": 65, "Search": 25, "Left": 10},
        "Bought": {"Bought": 100},
        "Left": {"Left": 100},
    }
    hidden = Chain(
        [[row.get(name, 0) / 100 for name in onward] for row in onward.values()], {"Home": 1}, onward
    )
    pages = [name.split()[0] for name in onward]
    labels = list(dict.fromkeys(pages))
    visits = np.array([labels.index(page) for page in pages])[
        sample_paths(hidden, 200, 2000, np.random.default_rng(0))
    ]
    lengths = (visits < labels.index("Bought")).sum(axis=1) + 1
    sequences = Sequences(visits[np.arange(201) < lengths[:, None]], np.append(0, lengths.cumsum()))
    notes = ["One step is a click. The visits are made up, with memory, for teaching."]
    counts = count_steps(sequences, len(labels))
    return estimate_chain(counts, labels, sequences=sequences, notes=notes).with_prior("observed")


def ion_channel() -> Rates:
    """The potassium channel of Hodgkin and Huxley (1952), held at −20 mV, in rates per millisecond.

    Its four gates open and close independently, and it conducts when all are open.
    """
    gates, above_rest = 4, 45  # mV, from a resting potential of −65 mV
    opening = 0.01 * (10 - above_rest) / np.expm1((10 - above_rest) / 10)
    closing = 0.125 * np.exp(-above_rest / 80)
    open_gates = np.arange(1, gates + 1)
    return Rates(
        generator_of(np.diag(opening * open_gates[::-1], 1) + np.diag(closing * open_gates, -1)),
        labels=["No gates", "1 gate", "2 gates", "3 gates", "Conducting"],
        notes=(
            "Rates are per millisecond. A state is how many of the four gates are open.",
            "Hodgkin and Huxley's potassium channel (1952), held at −20 mV.",
        ),
    )
