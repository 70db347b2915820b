"""The class on the Learn page. assets/js/classroom/teacher/ fills these, and is loaded only for a class."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, button, headline, slot
from layouts.figures import figure


def start_button() -> Component:
    return button("Start a class", "start-class", id="start-class")


def class_bar() -> Component:
    return slot("class-bar", "row class-bar", role="group", aria_label="The class")


def _in(kinds: str, *parts: Component) -> Component:
    """Shown in these kinds of stage."""
    return html.Div(list(parts), **attributes(data_kinds=kinds))


def class_stage() -> Component:
    """A question has no stage of its own: it is asked under the lesson's figures."""
    lobby = html.Div([slot("class-welcome"), slot("class-arrivals", "row")], className="class-lobby")
    figures = [
        _in("game edits", figure("class-network", "The network", style="quiet")),
        _in("game potential end", figure("class-chart", "Right guesses", style="quiet")),
        _in("edits potential", slot("class-leaders", "card table")),
    ]
    results = [headline("class-says"), html.Div(figures, className="stage-figures pair")]
    return html.Div(
        [
            _in("lobby", lobby),
            _in("game edits potential end", *results),
            _in("end", slot("class-end", "row")),
        ],
        className="stage class-stage",
    )
