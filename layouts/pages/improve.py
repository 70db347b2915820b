"""The Improve page: a small change that makes a guess easier or harder."""

from dash import html
from dash.development.base_component import Component

from layouts.chain_picker import chain_source, horizon_controls, importer, prior_controls, ring_controls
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
from layouts.figures import figure, state_controls, table_download
from layouts.paged_table import paged_table


def layout(controls: Controls) -> Component:
    settings = [
        *chain_source(controls),
        controls("goal", style=""),
        controls("aim", style=""),
        *horizon_controls(controls, style="secondary"),
        controls("limit"),
        controls("count", style=""),
        controls("size"),
        controls("rate_size"),
        controls("budget", style=""),
        controls("divergence", style=""),
        controls("rate_budget", style=""),
        controls("schedule", style=""),
        state_controls(controls),
        folded(
            "More settings",
            *ring_controls(controls),
            *prior_controls(controls),
            *map(controls, ("target", "cost", "threshold", "units")),
        ),
    ]
    switches = html.Div(
        [controls("new_links"), controls("lock_absorbing")],
        id="limit-switches",
        className="row",
        disable_n_clicks=True,
    )
    limits = html.Div(
        [
            switches,
            slot("links-only", "links-only"),
            row(
                controls("click", style="inline"),
                controls("price", style=""),
                button("Load prices", "load-prices", style="chip", id="load-prices", hidden=True),
                style="pricing",
            ),
            slot("locks", "row locks"),
            slot("locks-error", "control-error", role="alert"),
            slot("prices-error", "control-error", role="alert"),
        ],
        className="card row limits secondary",
    )
    stage = [
        headline(),
        slot("cautions", "cautions findings result"),
        slot("moves", "moves result"),
        limits,
        html.Div(
            [
                figure("after", "After the change", style="main", tools=[slot("stepper", "row stepper")]),
                figure("gain", "Gain, edit by edit", style="tall", csv=True),
            ],
            className="stage-figures",
        ),
    ]
    below = [
        section(
            "changes",
            "Every change",
            "Each effect is what an edit adds once those numbered before it are made. Easier to guess is "
            "not the same as better: click a name to lock a transition that must stay.",
            paged_table("edits", button("Download as CSV", "download-edits")),
            row(
                button("Take it to the Network page", "to-network", style="primary"),
                *chain_downloads("The new chain, as drawn:"),
            ),
        ),
        section(
            "checks",
            "Does the gain hold?",
            "A gain that the blind guess shares comes only from making one state more likely than the rest. "
            "On a chain counted from data, part of a gain is the luck of the counts.",
            slot("check", "card table result"),
            row(table_download("check")),
            figure("horizons", "Success at other horizons", style="wide", csv=True),
        ),
        section(
            "transitions",
            "What else could change?",
            "Click a link or a cell to keep that transition as it is, or a state to keep every step out of "
            "it, and the search finds another way. Absorbing states start locked, and no new link is made "
            "unless you allow it.",
            html.Div(
                [figure("before", "Before the change"), figure("influence", "Which transitions matter most")],
                className="tiles",
            ),
        ),
        explanation(
            (
                "Edits or a budget",
                "An edit moves probability from one transition to another that leaves the same state. A "
                "budget lets every transition move a little, and limits the total. Both search directly for "
                "right guesses, where the paper's walk follows entropy. A price w makes a change to a "
                "transition count √w times as far.",
            ),
            (
                "Success or lift",
                "Sending every run to one state makes the end easy to guess, but then the start tells "
                "nothing. Lift is success less that of a blind guess, so it counts only what seeing the "
                "state is worth. Choose between them under More settings.",
            ),
            (
                "Good, not proven best",
                "The search finds a local optimum, so a better change may exist. The gain that it reports "
                "is true of the chain as given. If that was counted from data, go by the expected gain, "
                "which comes from searching again on redrawn counts.",
            ),
        ),
    ]
    return workbench("Improve", settings, stage, below, above=importer())
