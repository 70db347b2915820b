"""The Learn page: a lesson, a guessing game and the entropy landscape."""

from typing import Any

from dash import html
from dash.development.base_component import Component
from latex2mathml.converter import convert

from inference_core.basics import GOALS
from layouts.controls import Controls
from layouts.elements import attributes, button, headline, row, slot
from layouts.figures import figure
from layouts.pages.lesson import STEPS, Step
from layouts.settings.presets import link_to


def layout(controls: Controls) -> Component:
    return html.Div(
        [
            row(html.H1("Learn", className="visually-hidden"), controls("part", style="inline tabs")),
            _lesson(controls),
            _game(controls),
            _landscape(controls),
        ],
        className="learn",
    )


def _part(name: str, side: list[Any], stage: list[Any]) -> Component:
    children = [html.Div(side, className="side stack"), html.Div(stage, className="stage")]
    return html.Div(children, className=f"part {name}", **attributes(data_part=name))


def _at_steps(*steps: int) -> dict[str, Any]:
    return attributes(data_steps=" ".join(map(str, steps)))


def _lesson(controls: Controls) -> Component:
    numbers = [
        button(str(k), "lesson-step", style="round", hint=f"Step {k}: {step.title}", data_step=k)
        for k, step in enumerate(STEPS, 1)
    ]
    to_try = [
        html.Div(
            row(button("Next day", "next-day", style="primary"), button("100 days", "many-days")),
            **_at_steps(1),
        ),
        html.Div(controls("days", style=""), **_at_steps(2, 3, 4)),
        html.Div(controls("nudge", style=""), **_at_steps(5)),
        html.Div(controls("walked", style=""), **_at_steps(6)),
    ]
    side = [
        row(
            button("Back", "lesson-move", id="lesson-back", data_by=-1),
            row(*numbers, style="numbers"),
            button("Next", "lesson-move", style="primary", id="lesson-next", data_by=1),
            style="spread",
        ),
        *(
            html.Div([html.H2(step.title), html.P(step.idea)], className="stack", **_at_steps(k))
            for k, step in enumerate(STEPS, 1)
        ),
        html.Div(
            [
                *(
                    html.P([html.Strong("Try it. "), step.to_try], **_at_steps(k))
                    for k, step in enumerate(STEPS, 1)
                ),
                *to_try,
            ],
            className="card try stack",
        ),
        *(_onward(k, step) for k, step in enumerate(STEPS, 1)),
    ]
    figures = [
        html.Div(figure("lesson-chain", "The weather chain"), **_at_steps(1, 2, 3, 4, 5)),
        html.Div(figure("lesson-chart", "The chances"), **_at_steps(1, 2, 3, 4, 5)),
        *(html.Div(figure(f"lesson-{goal}", f"Walked for {goal}"), **_at_steps(6)) for goal in GOALS),
    ]
    return _part("lesson", side, [headline("lesson-says"), html.Div(figures, className="stage-figures pair")])


def _onward(number: int, step: Step) -> Component:
    formula = []
    if step.formula:
        # Dash has no MathML components, so a script puts the markup in place.
        typeset = slot(f"formula-{number}", "formula", data_mathml=convert(step.formula, display="block"))
        formula = [html.P(step.formula_lead, className="muted"), typeset]
    link = html.A(
        f"{step.onward} →", href=link_to(step.target, step.section), **attributes(data_preset=step.title)
    )
    return html.Div([*formula, link], className="stack tight onward", **_at_steps(number))


def _game(controls: Controls) -> Component:
    side = [
        controls("guess", style=""),
        controls("network", style=""),
        controls("hops"),
        controls("n"),
        controls("seed", beside=button("New game", "new-seed")),
    ]
    actions = row(
        button("Next round", "next-round", style="primary", id="next-round"),
        button("Play 1,000 rounds", "many-rounds"),
        button("Start again", "restart-game"),
    )
    stage = [
        html.Div([headline("game-says"), actions], className="row spread prompt", role="status"),
        html.Div(
            [
                figure("game", "Click your guess", style="main"),
                slot("scores", "card table result"),
                figure("rounds", "The share of right guesses so far", style="quiet", csv=True),
            ],
            className="stage-figures scored",
        ),
    ]
    return _part("game", side, stage)


def _landscape(controls: Controls) -> Component:
    side = [
        controls("goal", style=""),
        controls("t", style=""),
        controls("p"),
        controls("a"),
        controls("b"),
        button("Clear earlier points", "clear-points", style="secondary"),
        html.P(
            "A chain of two states, A and B, has just two free numbers. So every such chain is a point on "
            "this map, and its entropy is the height there: the paper's Figure 1, made exact.",
            className="muted secondary",
        ),
    ]
    figures = [
        figure("contours", "The map: click to drop a point"),
        figure("surface", "The surface: drag to turn it"),
    ]
    return _part(
        "landscape", side, [headline("landscape-says"), html.Div(figures, className="stage-figures pair")]
    )
