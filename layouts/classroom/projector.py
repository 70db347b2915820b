"""The class on the Learn page. assets/js/classroom/teacher/ fills these, and is loaded only for a class."""

import json

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, button, headline, slot
from layouts.figures import figure

ACTIVITIES = {
    "game": "The game",
    "tuned-game": "The game, tuned",
    "edits": "Make three edits",
    "potential": "Draw a potential",
}
#: How many questions a teacher may add and choices each may have, and the characters in each part.
MATERIAL_LIMITS = {"questions": 20, "choices": 5, "text": 200, "choice": 60, "reason": 300, "link": 7_000}


def start_button() -> Component:
    return button("Start a class", "start-class", id="start-class")


def preparation(lesson_titles: list[str]) -> Component:
    stages = {f"question-{k}": f"{k}. {title}" for k, title in enumerate(lesson_titles, 1)} | ACTIVITIES
    about = "Leave out stages, add questions of your own, and get the answers of today's classes."
    offered = json.dumps({"stages": stages, "limits": MATERIAL_LIMITS})
    opener = button("Prepare a class", "prepare-class", id="prepare-class", data_offered=offered)
    return html.Div([opener, html.Span(about, className="muted")], className="row secondary preparing")


def class_bar() -> Component:
    return slot("class-bar", "row class-bar", role="group", aria_label="The class")


def _in(kinds: str, *parts: Component) -> Component:
    """Shown in these kinds of stage."""
    return html.Div(list(parts), **attributes(data_kinds=kinds))


def class_stage() -> Component:
    """The lesson's questions have no stage of their own: they are asked under the lesson's figures."""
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
            _in("own", slot("class-beside"), slot("class-own-poll", "card question")),
            _in("game edits potential end", *results),
            _in("end", slot("class-end", "row")),
        ],
        className="stage class-stage",
    )
