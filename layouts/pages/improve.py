"""The Improve page: a small change that makes a guess easier or harder."""

from dash import html
from dash.development.base_component import Component

from layouts.chain_picker import chain_source, importer, prior_controls, ring_controls
from layouts.controls import Controls
from layouts.elements import (
    button,
    chain_downloads,
    explanation,
    folded,
    headline,
    row,
    section,
    slot,
    workbench,
)
from layouts.figures import figure


def layout(controls: Controls) -> Component:
    settings = [
        *chain_source(controls),
        controls("goal", style=""),
        controls("aim", style=""),
        controls("t"),
        controls("limit"),
        controls("count", style=""),
        controls("size"),
        controls("budget", style=""),
        folded(
            "More settings",
            *ring_controls(controls),
            *prior_controls(controls),
            *map(controls, ("target", "threshold", "units")),
        ),
    ]
    limits = html.Div(
        [
            controls("new_links"),
            controls("lock_absorbing"),
            slot("locks", "row locks"),
            slot("locks-error", "control-error", role="alert"),
        ],
        className="card row limits secondary",
    )
    stage = [
        headline(),
        slot("moves", "moves result"),
        limits,
        html.Div(
            [
                figure("before", "Before: click to lock", style="second"),
                figure("after", "After", style="first"),
                figure("gain", "Gain against budget", csv=True),
            ],
            className="stage-figures three",
        ),
    ]
    below = [
        section(
            "changes",
            "Every change",
            "Each gain is what an edit adds once those numbered before it are made. Click a heading to sort.",
            slot("edits", "card table scrolling result"),
            row(
                button("Take it to the Network page", "to-network", style="primary"),
                button("Download the edits", "download-edits"),
                *chain_downloads("The new chain:"),
            ),
        ),
        section(
            "checks",
            "Does the gain hold?",
            "A gain that the blind guess shares comes only from making one state more likely than the rest.",
            slot("check", "card table result"),
            html.Div(
                [
                    figure("horizons", "Success at other horizons", csv=True),
                    figure("influence", "Which transitions matter most"),
                ],
                className="tiles",
            ),
        ),
        explanation(
            (
                "Edits or a budget",
                "An edit moves probability from one transition to another that leaves the same state. A "
                "budget lets every transition move a little, and limits the total. Both search directly for "
                "right guesses, where the paper's walk follows entropy.",
            ),
            (
                "Locks",
                "Click a link, or a cell of the heat map, to keep that transition as it is. Click a state to "
                "keep every step out of it. Absorbing states start locked, and no new link is made unless "
                "you allow it.",
            ),
            (
                "Good, not proven best",
                "The search finds a local optimum, so a better change may exist. The gain that it reports "
                "is exact all the same, and the simulation checks it by another route.",
            ),
        ),
    ]
    return workbench("Improve", settings, stage, below, above=importer(controls))
