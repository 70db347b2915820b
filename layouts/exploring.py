"""The sweep view, which takes the stage's place on the Network and Quantum pages."""

from dash import html
from dash.development.base_component import Component

from inference_core.basics import GOALS
from layouts.controls import Controls
from layouts.elements import attributes, headline, slot
from layouts.figures import figure


def sweep_stage(controls: Controls) -> Component:
    choices = [
        controls("across", style="axis"),
        controls("against", style="axis"),
        controls("measure", style="inline tabs"),
        controls("both_goals", style=""),
    ]
    figures = [figure(f"sweep-{goal}", goal.title(), style="map quiet", csv=True) for goal in GOALS]
    return html.Div(
        [
            headline("sweep-headline"),
            slot("sweep-findings", "findings walk-notes result"),
            html.Div(choices, className="card sweep-choices"),
            html.Div(
                [*figures, figure("sweep-curve", "Curve", style="cut", csv=True)], className="sweep-figures"
            ),
            slot("sweep-cursor", "visually-hidden", role="status"),
        ],
        id="sweep",
        className="stage sweep",
        hidden=True,
        disable_n_clicks=True,
        **attributes(aria_label="Sweep", role="group"),
    )
