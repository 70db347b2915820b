"""What a chain shows when it is printed."""

import numpy as np

from inference_core.basics import Array, Matrix
from inference_core.display import Table, counted
from inference_core.numerics.storage import is_sparse

_MOST_STATES, _MOST_STEPS = 10, 3


def chain_table(
    title: str, labels: tuple[str, ...], matrix: Matrix, prior: Array, notes: tuple[str, ...]
) -> Table:
    """The whole matrix of a small chain; for a larger one, where its first states mostly lead."""
    n, first = len(labels), matrix[:_MOST_STATES].toarray() if is_sparse(matrix) else matrix[:_MOST_STATES]
    if n <= _MOST_STATES:
        headings = ["from / to", *labels]
        cells = [[f"{value:.3g}" for value in row] for row in first]
    else:
        headings = ["from", "likeliest step", "second", "third"]
        notes = (f"... and {counted(n - _MOST_STATES, 'more state')}", *notes)
        likeliest = [(row, np.argsort(-row, kind="stable")[:_MOST_STEPS]) for row in first]
        cells = [
            [f"{row[i]:.3g} to {labels[i]}" if row[i] > 0 else "" for i in ends] for row, ends in likeliest
        ]
    rows = [[labels[j], *row, f"{prior[j]:.3g}"] for j, row in enumerate(cells)]
    return Table(title, [*headings, "(prior)"], rows, notes)


def rate_in_words(rate: float, interval: Array) -> str:
    return "{:.3g} ({:.3g} to {:.3g})".format(rate, *interval)
