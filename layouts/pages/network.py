"""The Network page: the paper's gradient walk."""

from dash import html
from dash.development.base_component import Component

from inference_core.basics import GOALS
from layouts.chain_picker import chain_source, horizon_controls, importer, prior_controls, ring_controls
from layouts.controls import Controls
from layouts.elements import (
    button,
    chain_downloads,
    explanation,
    folded,
    folded_section,
    headline,
    row,
    slot,
    workbench,
)
from layouts.exploring import sweep_stage
from layouts.figures import figure, state_controls, table_download

_ENDS = {"lowest": "easiest", "initial": "as given", "highest": "hardest"}


def layout(controls: Controls) -> Component:
    settings = [
        controls("mode", style="inline"),
        *chain_source(controls),
        controls("goal", style=""),
        *horizon_controls(controls),
        controls("sweep_lam", style=""),
        *ring_controls(controls),
        state_controls(controls),
        folded(
            "More settings",
            controls("typical"),
            controls("networks"),
            *prior_controls(controls),
            *map(controls, ("method", "step", "lock_absorbing", "threshold", "units")),
        ),
    ]
    tools = [controls("view", style="inline"), controls("shade", style="inline secondary")]
    stage = [
        headline(),
        slot("walk-notes", "walk-notes result"),
        controls.transport("easier to guess", "harder"),
        html.Div([slot("pins", "row"), slot("typical")], className="walk-notes comparisons"),
        html.Div(
            [
                figure("network", "The network", style="main", tools=tools),
                figure("entropy", "Entropy: the doubt left in a guess", style="quiet", csv=True),
                figure("success", "How often the best guess is right", style="quiet", csv=True),
            ],
            className="stage-figures curves",
        ),
    ]
    return workbench(
        "Network", settings, stage, _below(), above=importer(), other_stage=sweep_stage(controls)
    )


def _below() -> list[Component]:
    ends = [
        figure(f"{goal}-{end}", f"{goal.title()}, {words}") for goal in GOALS for end, words in _ENDS.items()
    ]
    return [
        folded_section(
            "table-1",
            "What a few points cost",
            "The paper's Table 1 for this network: how far the transitions must move to lose 5 points of "
            "success, or to gain 5 or 10.",
            slot("costs-notes", "walk-notes"),
            slot("costs", "card table result"),
            row(
                row(
                    html.Span("Download the table:", className="muted"),
                    table_download("costs", "CSV"),
                    button("LaTeX", "download-latex"),
                ),
                row(*chain_downloads("Download the chain at this λ:")),
                style="spread",
            ),
        ),
        folded_section(
            "figure-2",
            "Two goals, two kinds of network",
            "The paper's Figure 2. In a chain of steps, walking for prediction tends to funnel everything "
            "into a few states, and walking for retrodiction keeps routes apart, in chains and cycles. Rates "
            "can instead all fall to 0, so that nothing moves.",
            html.Div(ends, className="tiles three"),
        ),
        folded_section(
            "figure-3",
            "Success along both walks",
            "The paper's Figure 3. Helping one guess does not always help the other.",
            html.Div(
                [figure(f"{goal}-walk", f"Walking for {goal}", csv=True) for goal in GOALS], className="tiles"
            ),
        ),
        folded_section(
            "matrices",
            "The same network as tables",
            "At the current λ. Over all states, each row of chances adds up to 1.",
            html.Div(
                [
                    figure("step-map", "One step, T"),
                    figure("forward-map", "After t steps, Tᵗ"),
                    figure("backward-map", "Looking back: the posterior"),
                ],
                className="tiles three",
            ),
        ),
        explanation(
            (
                "Two guesses",
                "A walker hops along the arrows at random, more often along the thick ones. To predict is "
                "to see where it starts and guess where it is t steps later. To retrodict is to see where "
                "it ends and guess where it began.",
            ),
            (
                "Entropy is doubt",
                "It is 0 when the guess is certain, and ln n when all n states are equally likely. A blind "
                "guess sees nothing and names the likeliest state; success counts only if it beats that.",
            ),
            (
                "The walk",
                "At each step every transition is nudged in the direction that changes the entropy fastest. "
                "λ is how far the transitions have travelled: to the left the guess gets easier, and to "
                "the right harder.",
            ),
        ),
    ]
