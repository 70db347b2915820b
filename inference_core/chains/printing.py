"""What a chain shows when it is printed."""

from typing import TYPE_CHECKING

import numpy as np

from inference_core.display import Table, counted

if TYPE_CHECKING:
    from inference_core.chains.chain import Chain

_MOST_STATES, _MOST_STEPS = 10, 3


def chain_heading(chain: "Chain") -> str:
    kind = "Rates" if chain.continuous else "Chain"
    heading = f"{kind} of {counted(len(chain), 'state')} and {counted(chain.link_count, 'link')}"
    if chain.counts is not None:
        heading += f", from {counted(chain.counts.sum(), 'observed step')}"
    if chain.sequences is not None:
        heading += f" in {counted(chain.sequences.weights.sum(), 'sequence')}"
    return heading


def chain_table(chain: "Chain") -> Table:
    """The whole matrix of a small chain; for a larger one, where its first states mostly lead."""
    n, labels = len(chain), chain.labels
    first = chain.sparse[:_MOST_STATES].toarray() if chain.is_sparse else chain.matrix[:_MOST_STATES]
    if n <= _MOST_STATES:
        headings, notes = ["from / to", *labels], chain.notes
        cells = [[f"{value:.3g}" for value in row] for row in first]
    else:
        headings = ["from", "likeliest step", "second", "third"]
        notes = (f"... and {counted(n - _MOST_STATES, 'more state')}", *chain.notes)
        likeliest = [(row, np.argsort(-row, kind="stable")[:_MOST_STEPS]) for row in first]
        cells = [
            [f"{row[i]:.3g} to {labels[i]}" if row[i] > 0 else "" for i in ends] for row, ends in likeliest
        ]
    rows = [[labels[j], *row, f"{chain.prior[j]:.3g}"] for j, row in enumerate(cells)]
    return Table(chain_heading(chain), [*headings, "(prior)"], rows, notes)
