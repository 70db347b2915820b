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
    folded_section,
    headline,
    row,
    slot,
    workbench,
)
from layouts.figures import figure, state_controls, table_download
from layouts.paged_table import paged_table


def _settings(controls: Controls) -> list[Component]:
    switches = html.Div(
        [controls("new_links"), controls("lock_absorbing")],
        id="limit-switches",
        className="stack tight",
        disable_n_clicks=True,
    )
    return [
        *chain_source(controls),
        controls("goal", style=""),
        *horizon_controls(controls, style="secondary"),
        *(controls(name, style="") for name in ("count", "budget", "divergence", "rate_budget", "schedule")),
        controls("drift"),
        folded(
            "More settings",
            *map(controls, ("limit", "limits_at")),
            slot("avoid-finder"),
            *map(controls, ("aim", "size", "rate_size", "growth", "keep", "target", "cost", "extras")),
            switches,
            slot("links-only", "help"),
            *prior_controls(controls),
            *ring_controls(controls),
            state_controls(controls),
            *map(controls, ("threshold", "units")),
        ),
    ]


def _stage(controls: Controls) -> list[Component]:
    marks = [
        controls("click", style="inline"),
        controls("price", style=""),
        button("Load prices", "load-prices", style="chip", id="load-prices", hidden=True),
        slot("locks", "row tight"),
        *(slot(f"{name}-error", "control-error", role="alert") for name in ("locks", "prices", "avoid")),
    ]
    own = [
        slot("own-changes"),
        slot("what_if-error", "control-error", role="alert"),
        slot("own-tools", "row"),
    ]
    after = figure("after", "Changes: click to lock", style="main", tools=[slot("stepper", "row")])
    return [
        headline(),
        html.Div(own, id="what-if", className="card", hidden=True),
        slot("cautions", "cautions findings result"),
        html.Div([slot("moves", "card result"), slot("ends", "card table result")], className="advice"),
        row(*marks, style="marks secondary"),
        html.Div([after, figure("gain", "Gain by edit", style="tall", csv=True)], className="stage-figures"),
    ]


def layout(controls: Controls) -> Component:
    below = [
        row(
            button("Take it to the Network page", "to-network", id="to-network"),
            *chain_downloads("The new chain, as drawn:"),
            slot("without-memory", "help"),
            style="onwards",
        ),
        folded_section(
            "changes",
            "Every change",
            "Each effect is what an edit adds once those numbered before it are made. In a search, click a "
            "name to lock a transition that must stay.",
            slot("terms", "result"),
            paged_table("edits", button("Download as CSV", "download-edits")),
        ),
        folded_section(
            "checks",
            "Does the gain hold, and where do cases end?",
            "A gain that the blind guess shares comes only from making one state more likely than the rest. "
            "On a chain counted from data, part of a gain is the luck of the counts.",
            slot("check", "card table result"),
            row(table_download("check")),
            figure("horizons", "Success at other horizons", style="wide", csv=True),
        ),
        folded_section(
            "transitions",
            "What else could change?",
            "In a search, click a cell to keep that transition as it is, and it finds another way.",
            figure("influence", "Which transitions matter most"),
        ),
        explanation(
            (
                "Edits or a budget",
                "An edit sends some of the cases in one state another way. A budget lets every transition "
                "move a little, and limits the total. The paper's rule and walk follow entropy under the "
                "same limits. A price w makes a change count √w times as far.",
            ),
            (
                "Why hold outcomes",
                "Sending every case to one state makes the end easy to guess, and is seldom what you want. "
                "With outcomes held, a gain comes from seeing the state. A swap sends cases opposite ways "
                "from two states, so its halves cancel.",
            ),
            (
                "How far to trust it",
                "Unless a plan is called proven best, a better one may exist. For a chain counted from "
                "data, go by the gain to expect, which comes from searching again on redrawn data.",
            ),
        ),
    ]
    return workbench(
        "Improve", _settings(controls), _stage(controls), below, above=importer(), has_report=True
    )
