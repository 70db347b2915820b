"""The frame around every figure: its title, its downloads and its text summary.

The drawing itself is done in the browser (assets/js/figures), so that dragging λ needs no request.
"""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.controls import Controls
from layouts.elements import button, slot


def figure(
    name: str, title: str, *, style: str = "", tools: Sequence[Any] = (), csv: bool = False
) -> Component:
    """`csv` offers the figure's curves as a table too."""
    downloads = [
        button(
            kind,
            "download-figure",
            style="tiny",
            hint=f"Download {title} as {kind}",
            data_figure=name,
            data_format=kind.lower(),
        )
        for kind in ("SVG", "PNG", *["CSV"] * csv)
    ]
    heading = html.Div(title, id=f"{name}-title", className="figure-title", disable_n_clicks=True)
    return html.Figure(
        [
            html.Div(
                [heading, html.Div(downloads, className="downloads secondary")], className="figure-head"
            ),
            html.Div(list(tools), className="figure-tools") if tools else None,
            html.Div(slot(name, "canvas"), className="figure-body"),
            html.Figcaption(id=f"{name}-summary", className="summary", disable_n_clicks=True),
        ],
        className=f"card figure result {style}",
    )


def table_download(name: str, label: str = "Download as CSV") -> Component:
    """A button that downloads the table in the slot `name`."""
    return button(label, "download-table", data_table=name)


def state_controls(controls: Controls) -> Component:
    """Finding a state, and choosing which are drawn and how. figures/states.js shows the parts that apply."""
    return html.Div(
        [
            slot("state-search"),
            slot("state-view", "row tight"),
            controls("order", style="inline"),
            html.Div(controls("shown"), id="state-count", hidden=True),
        ],
        id="state-controls",
        className="stack tight secondary",
        hidden=True,
        disable_n_clicks=True,
    )
