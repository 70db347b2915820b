"""The Learn page: a lesson, a guessing game, the entropy landscape and exercises."""

import json
import re
from typing import Any

from dash import html
from dash.development.base_component import Component

from inference_core.basics import GOALS
from layouts.classroom.projector import class_bar, class_stage, preparation, start_button
from layouts.controls import Controls
from layouts.elements import attributes, button, equations, headline, report_links, row, slot
from layouts.equations import formula
from layouts.figures import figure, table_download
from layouts.pages.exercises import EXERCISES, Exercise
from layouts.pages.lesson import STEPS, Step
from layouts.settings.presets import link_to


def layout(controls: Controls) -> Component:
    return html.Div(
        [
            row(
                html.H1("Learn", className="visually-hidden"),
                controls("part", style="inline tabs"),
                start_button(),
                report_links(),
                style="learn-tabs",
            ),
            class_bar(),
            class_stage(),
            _lesson(controls),
            _game(controls),
            _edits(),
            _landscape(controls),
            _exercises(),
            preparation([step.title for step in STEPS]),
            html.Div(equations("Learn"), className="secondary"),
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
        button(
            str(k),
            "lesson-step",
            style="round",
            hint=f"Step {k}: {step.title}",
            data_step=k,
            data_opening=json.dumps(step.opening),
        )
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
        html.Div(
            controls("record", style="", beside=button("Another", "next-diary", title="Another diary")),
            **_at_steps(7),
        ),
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
        html.Div(figure("lesson-chain", "The weather chain"), **_at_steps(1, 2, 3, 4, 5, 7)),
        html.Div(figure("lesson-chart", "The chances"), **_at_steps(1, 2, 3, 4, 5, 7)),
        *(html.Div(figure(f"lesson-{goal}", f"Walked for {goal}"), **_at_steps(6)) for goal in GOALS),
    ]
    questions = [_question(k, step) for k, step in enumerate(STEPS, 1)]
    stage = [
        headline("lesson-says"),
        html.Div(figures, className="stage-figures pair"),
        html.Div(
            [*questions, slot("class-poll"), slot("lesson-reason", "reason", role="status")],
            className="card question",
        ),
    ]
    return _part("lesson", side, stage)


def _question(number: int, step: Step) -> Component:
    question = step.question
    choices = [
        button(
            choice,
            "lesson-answer",
            data_reason=reason,
            **({"data_reveal": json.dumps(question.reveal)} if choice == question.right else {}),
        )
        for choice, reason in question.choices.items()
    ]
    asking = html.P([html.Strong("Guess first. "), question.text], id=f"question-{number}")
    return html.Div(
        [asking, row(*choices)],
        className="row spread",
        role="group",
        **attributes(aria_labelledby=f"question-{number}"),
        **_at_steps(number),
    )


def _onward(number: int, step: Step) -> Component:
    parts = []
    if step.formula:
        parts = [html.P(step.formula_lead, className="muted"), formula(step.formula, id=f"formula-{number}")]
    if step.formula_key:
        parts.append(html.P(step.formula_key, className="muted key"))
    link = html.A(
        f"{step.onward} →", href=link_to(step.target, step.section), **attributes(data_preset=step.title)
    )
    return html.Div([*parts, link], className="stack tight onward", **_at_steps(number))


def _game(controls: Controls) -> Component:
    side = [
        controls("guess", style=""),
        controls("board"),
        controls("hops"),
        controls("n"),
        controls("seed", beside=button("New game", "new-seed")),
        html.P(
            "The tuned network is the same one after the paper's gradient walk has reshaped its arrows for "
            "this guess.",
            className="muted secondary",
        ),
        row(
            button("Prepare a class", "prepare-class"),
            button("Use a made-up network", "drop-chain"),
            style="secondary with-chain",
        ),
    ]
    actions = row(
        button("Next round", "next-round", style="primary", id="next-round"),
        button("Try the other network", "other-network", id="other-network"),
        button("Play 1,000 rounds", "many-rounds"),
        button("Start again", "restart-game"),
        button("Three edits", "to-edits", style="with-chain"),
    )
    stage = [
        html.Div([html.Div(headline("game-says"), role="status"), actions], className="row spread prompt"),
        slot("game-about", "findings result"),
        html.Div(
            [
                figure("game", "The network", style="main", tools=[controls("network", style="inline")]),
                html.Div(
                    [slot("scores", "table"), table_download("scores", "CSV")], className="card scores result"
                ),
                figure("chances", "The chances", style="quiet", csv=True),
                figure("rounds", "The share of right guesses so far", style="quiet", csv=True),
            ],
            className="stage-figures scored",
        ),
    ]
    return _part("game", side, stage)


def _edits() -> Component:
    return html.Div(
        slot("own-edits", "card stack result"), className="part edits", **attributes(data_part="edits")
    )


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
        figure("contours", "The map: click to drop a point", csv=True),
        figure("surface", "The surface: drag to turn it"),
    ]
    return _part(
        "landscape", side, [headline("landscape-says"), html.Div(figures, className="stage-figures pair")]
    )


def _exercises() -> Component:
    cards = [_exercise(number, exercise) for number, exercise in enumerate(EXERCISES, 1)]
    return html.Div(cards, className="part exercises", **attributes(data_part="exercises"))


def _exercise(number: int, exercise: Exercise) -> Component:
    before, linked, after = re.split(r"[\[\]]", exercise.question)
    link = html.A(linked, href=link_to(exercise.target), **attributes(data_preset=exercise.title))
    answer = [html.Strong(text) if k % 2 else text for k, text in enumerate(exercise.answer.split("**"))]
    return html.Article(
        [
            html.H2(f"{number}. {exercise.title}"),
            html.P([before, link, after]),
            html.P(className="address muted"),
            html.Details([html.Summary("Answer"), html.P(answer)]),
        ],
        className="card stack",
    )
