"""Choosing a chain, or bringing one's own. The Network, Analyse and Improve pages share it."""

import json

from dash import html
from dash.development.base_component import Component

from layouts.controls import Controls
from layouts.elements import attributes, button, row, slot
from layouts.settings.common import ChainChoice


def chain_source(controls: Controls, *, invites_a_drop: bool = False) -> list[Component]:
    toggle = button(
        "Open, paste or edit a chain",
        "toggle-importer",
        style="secondary",
        id="importer-toggle",
        aria_expanded="false",
    )
    return [
        controls("source", style=""),
        slot("chain-about", "help secondary"),
        slot("group-choice", "control"),
        slot("memory-choice", "control"),
        slot("prior-caveat", "notice", data_priors=json.dumps(ChainChoice.control("prior").options)),
        html.Div(["Drop a file here", toggle], className="drop-zone secondary") if invites_a_drop else toggle,
    ]


def horizon_controls(controls: Controls, style: str = "") -> list[Component]:
    """Steps for a chain, or a length of time and its unit for rates."""
    return [controls("t", style=style), controls("duration", style=style), controls("time_unit")]


def ring_controls(controls: Controls) -> list[Component]:
    return [
        *map(controls, ("beta", "neighbours", "rewiring", "links", "n")),
        controls("seed", beside=button("New network", "new-seed")),
    ]


def prior_controls(controls: Controls) -> list[Component]:
    node = ChainChoice.control("node")
    start_near = html.Div(
        [
            html.Span(node.label, className="control-label"),
            slot("node-finder"),
            html.P(node.help, className="help"),
        ],
        id="start-near",
        className="control secondary",
        disable_n_clicks=True,
    )
    return [controls("prior"), slot("prior-unused", "notice secondary"), start_near]


def importer() -> Component:
    formats = (
        "Event logs, panels, paths, matrices and graphs: CSV, Excel, Stata, SPSS, R, XES, JSON and more."
    )
    drop_zone = html.Div(
        [
            row("Drop a file anywhere, or", button("Choose a file", "choose-chain-file")),
            html.P(formats, className="help"),
            slot("last-file"),
        ],
        className="drop-zone",
    )
    from_file = html.Div(
        [html.H3("From a file or a spreadsheet"), drop_zone, slot("paste")], className="stack"
    )
    by_hand = html.Div([html.H3("By hand"), slot("grid", "stack")], className="stack by-hand")
    return html.Section(
        [
            row(html.H2("Your own chain"), button("Close", "toggle-importer"), style="spread"),
            html.Div([from_file, by_hand], className="ways"),
            slot("stored-chains"),
            slot("import-fault", "reading", role="alert"),
            slot("import", "stack"),
        ],
        id="importer",
        className="card importer stack secondary",
        disable_n_clicks=True,
        **attributes(aria_label="Your own chain"),
    )
