"""The frame of a table that is paged on the server. assets/js/core/paged-table.js fills it."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import slot


def paged_table(name: str, *tools: Component) -> Component:
    """`tools` stand between the search box and the buttons that turn the page."""
    bar = html.Div(
        [slot(f"{name}-search", "table-search"), *tools, slot(f"{name}-pages", "row table-pages")],
        className="row",
    )
    return html.Div([bar, slot(name, "table")], className="card paged-table result")
