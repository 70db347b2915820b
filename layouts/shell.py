"""What surrounds every page: the HTML document, the header, and the stores that talk to the server."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.elements import attributes, button, icon, row, slot
from layouts.settings.presets import PAGES, PRESETS, link_to

NAME = "Inferability Lab"
DESCRIPTION = "See how well a Markov chain's future and past can be guessed, and what small change helps."
#: Each channel carries one question at a time, and a newer question replaces an older one.
CHANNELS = (
    "main",
    "other",
    "detail",
    "extra",
    "file",
    "search",
    "check",
    "table",
    "memory",
    "path",
    "cases",
    "sweep",
    "pins",
    "typical",
)


def index_page(prefix: str, assets_path: str, plotly_path: str, *, classes: bool) -> str:
    return f"""<!DOCTYPE html>
<html lang="en" data-root="{prefix}" data-plotly="{prefix}{plotly_path}"{" data-classes" * classes}>
<head>
{{%metas%}}
<title>{{%title%}}</title>
<link rel="icon" href="{prefix}{assets_path}/icons/logo.svg">
{{%css%}}
</head>
<body>
<noscript>{NAME} needs JavaScript.</noscript>
{{%app_entry%}}
<div hidden>{{%config%}}{{%scripts%}}{{%renderer%}}</div>
</body>
</html>"""


def shell(prefix: str) -> Component:
    parts = ("request", "reply", "pending")
    stores = [dcc.Store(id=f"{channel}-{part}") for channel in CHANNELS for part in parts]
    return html.Div(
        [
            _header(prefix),
            html.Main(
                [
                    slot("notices", "notices", role="status"),
                    html.Div(id="page", disable_n_clicks=True),
                    slot("toasts", "toasts"),
                    _share_dialog(),
                ]
            ),
            _footer(),
            dcc.Store(id="address"),
            dcc.Store(id="boot"),
            *stores,
        ]
    )


def _header(prefix: str) -> Component:
    pages = [
        html.A(page.name.title(), href=prefix + page.path, **attributes(data_page=page.name))
        for page in PAGES
    ]
    presets = [
        html.A(
            [html.Strong(preset.name), html.Span(preset.about)],
            href=prefix + link_to(preset.settings, preset.section).removeprefix("./"),
            **attributes(data_preset=preset.name),
        )
        for preset in PRESETS
    ]
    menu = html.Details(
        [html.Summary("The paper", className="button"), html.Div(presets, className="card")], className="menu"
    )
    return html.Header(
        [
            html.Span([html.Span(className="logo"), NAME], className="brand"),
            html.Nav(pages, **attributes(aria_label="Pages")),
            row(
                menu,
                button("Save", "save-work", style="secondary", title="Save this page as a file"),
                button("Open", "open-work", style="secondary", title="Open a saved file"),
                button("Share", "share"),
                button("Projector", "projector", id="projector", aria_pressed="false"),
                button(icon("theme"), "theme", style="round", hint="Switch between light and dark"),
                style="tools",
            ),
        ],
        className="header",
    )


def _share_dialog() -> Component:
    return html.Dialog(
        [
            row(html.H2("Share this view", id="share-title"), button("Close", "close-share"), style="spread"),
            slot("share-body", "stack"),
        ],
        id="share",
        className="card",
        disable_n_clicks=True,
        **attributes(aria_labelledby="share-title"),
    )


def _footer() -> Component:
    paper = html.A(
        "Enhancing the predictability and retrodictability of stochastic processes",
        href="https://doi.org/10.1038/s42005-019-0159-z",
    )
    return html.Footer(
        ["After Nathaniel Rupprecht and Dervis Can Vural, ", paper, ", Communications Physics (2019)."],
        className="footer secondary",
    )


def missing_page() -> Component:
    return html.Div(
        [html.H1("There is no such page"), html.P("Choose one from the menu above.")], className="missing"
    )
