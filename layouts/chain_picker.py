"""Choosing a chain, or bringing one's own. The Network, Analyse and Improve pages share it."""

import json

from dash import html
from dash.development.base_component import Component

from layouts.controls import Controls
from layouts.elements import attributes, button, row, slot
from layouts.settings.common import ChainChoice


def chain_source(controls: Controls) -> list[Component]:
    return [
        controls("source", style=""),
        slot("chain-about", "help secondary"),
        slot("prior-caveat", "notice", data_priors=json.dumps(ChainChoice.control("prior").options)),
        button(
            "Open, paste or edit a chain",
            "toggle-importer",
            style="secondary",
            id="importer-toggle",
            aria_expanded="false",
        ),
    ]


def ring_controls(controls: Controls) -> list[Component]:
    return [
        controls("beta"),
        controls("n"),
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
    return [controls("prior"), start_near]


def importer(controls: Controls) -> Component:
    from_file = html.Div(
        [
            html.H3("From a file or a spreadsheet"),
            html.Div(
                [
                    row("Drop a file anywhere, or", button("Choose a file", "choose-chain-file")),
                    html.P("CSV, Excel, JSON, NumPy, Matrix Market, GraphML, GML or text.", className="help"),
                ],
                className="drop-zone",
            ),
            slot("paste"),
            html.Div(
                [controls("kind"), controls("orientation"), controls("decimal"), controls("time_step")],
                className="columns narrow",
            ),
        ],
        className="stack",
    )
    by_hand = html.Div([html.H3("By hand"), slot("grid", "stack")], className="stack")
    return html.Section(
        [
            row(html.H2("Your own chain"), button("Close", "toggle-importer"), style="spread"),
            slot("reading", "reading", role="status"),
            html.Div([from_file, by_hand], className="ways"),
        ],
        id="importer",
        className="card importer stack secondary",
        disable_n_clicks=True,
        **attributes(aria_label="Your own chain"),
    )
