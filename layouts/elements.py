"""Small pieces that every page is made of. Scripts fill the empty ones and act on `data-action`."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.equations import equations_of


def attributes(**named: Any) -> dict[str, Any]:
    """HTML attributes whose names hold hyphens, written with underscores."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def button(label: Any, action: str, *, style: str = "", hint: str = "", **named: Any) -> Component:
    """`hint` is the name of a button that shows only an icon."""
    naming = attributes(title=hint, aria_label=hint) if hint else {}
    return html.Button(
        label, type="button", className=f"button {style}", **attributes(data_action=action, **named), **naming
    )


def icon(name: str) -> Component:
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def slot(name: str, style: str = "", **named: Any) -> Component:
    """An empty element for a script to fill."""
    return html.Div(id=name, className=style, disable_n_clicks=True, **attributes(**named))


def row(*children: Any, style: str = "") -> Component:
    return html.Div(list(children), className=f"row {style}")


def folded(title: str, *children: Component) -> Component:
    return html.Details(
        [html.Summary(title), html.Div(list(children), className="stack")], className="secondary"
    )


def headline(name: str = "headline", style: str = "") -> Component:
    parts = [slot(name, "headline"), slot(f"{name}-detail", "headline-detail")]
    return html.Div([*parts, slot(f"{name}-findings", "findings")], className=f"lead result {style}")


def section(name: str, title: str, about: str, *children: Any) -> Component:
    return html.Section(
        [html.H2(title), html.P(about, className="about"), *children],
        id=name,
        className="section",
        disable_n_clicks=True,
    )


def folded_section(name: str, title: str, about: str, *children: Any) -> Component:
    """Nothing in it is worked out or drawn until it is opened."""
    body = html.Div([html.P(about, className="about"), *children], className="stack")
    return html.Details(
        [html.Summary(html.H2(title)), body], id=name, className="section", disable_n_clicks=True
    )


def explanation(*topics: tuple[str, str]) -> Component:
    items = [html.Div([html.H3(title), html.P(text)]) for title, text in topics]
    return _reading_matter("explanation", "What this shows", html.Div(items, className="columns"))


def equations(page: str) -> Component:
    return _reading_matter("equations", "The equations", equations_of(page))


def _reading_matter(name: str, title: str, body: Component) -> Component:
    """Folded on a screen, and open on paper."""
    parts = [html.Summary(html.H2(title)), html.Div(body, className="stack")]
    return html.Details(parts, id=name, className="section reading-matter", disable_n_clicks=True)


def chain_downloads(label: str) -> list[Component]:
    formats = {"csv": "CSV", "xlsx": "Excel", "json": "JSON"}
    buttons = (button(text, "download-chain", data_format=name) for name, text in formats.items())
    return [html.Span(label, className="muted"), *buttons]


def report_links(*, has_report: bool = False) -> Component:
    to_equations = html.A("Equations", href="#equations", id="to-equations")
    label, action = ("Download a report", "report") if has_report else ("Print", "print")
    return row(to_equations, button(label, action, style="as-link"), style="report-links secondary")


def workbench(
    title: str,
    controls: list[Any],
    stage: list[Any],
    below: list[Any],
    above: Any = None,
    *,
    has_report: bool = False,
    other_stage: Any = None,
) -> Component:
    """Controls beside a stage that fits one screen, and further results below it."""
    shortcut = button("Settings ↓", "to-settings", style="shortcut")
    return html.Div(
        [
            html.H1(title, className="visually-hidden"),
            html.Div(
                [*controls, report_links(has_report=has_report)],
                className="controls stack",
                role="group",
                **attributes(aria_label="Settings"),
            ),
            html.Div(
                [
                    above,
                    shortcut,
                    # A class, since a :has() rule on the stage would restyle all of it at each step of λ.
                    html.Div(stage, className=f"stage {title.lower()}-stage"),
                    other_stage,
                    html.Div([*below, equations(title)], className="below secondary"),
                ],
                className="content",
            ),
        ],
        className="workbench",
    )
