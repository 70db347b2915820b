"""The Analyse page: the best guess from each state, and how far such guesses can be trusted."""

from dash import html
from dash.development.base_component import Component

from layouts.chain_picker import chain_source, horizon_controls, importer, prior_controls, ring_controls
from layouts.controls import Controls
from layouts.elements import explanation, folded, headline, section, slot, workbench
from layouts.figures import figure, table_download
from layouts.paged_table import paged_table


def layout(controls: Controls) -> Component:
    settings = [
        *chain_source(controls),
        controls("goal", style=""),
        *horizon_controls(controls),
        folded(
            "More settings",
            *prior_controls(controls),
            *ring_controls(controls),
            controls("doubt"),
            controls("units"),
        ),
    ]
    stage = [
        headline(),
        slot("verdict", "findings result"),
        html.Div(
            [
                paged_table("guesses", table_download("guesses", "CSV"), slot("guesses-note", "help")),
                figure("horizon", "Success against t", csv=True),
                figure("distribution", "Where it goes", csv=True),
            ],
            className="stage-figures analysis",
        ),
    ]
    rivals = html.Div(
        [slot("rivals", "table"), slot("evidence", "stack"), table_download("rivals")],
        className="card stack rivals result",
    )
    below = [
        section(
            "rival-guesses",
            "Other ways to guess, and the other direction",
            "A guess is worth only what it adds to simpler ones.",
            html.Div([rivals, figure("other-horizon", "The other direction", csv=True)], className="tiles"),
        ),
        explanation(
            (
                "The table",
                "Each row is a state that you might see, with the best guess for the hidden one and how "
                "often it is right. Sort by that to find the hard ones, and choose a row to see every "
                "possibility. The table takes the chain as exact.",
            ),
            (
                "Why hold cases out",
                "A chain counted from data flatters itself, as its guesses are scored on the same noise that "
                "chose them. So the chain is estimated again without some of the observations, and guesses "
                "those. The range in brackets, and the band around the curve, are 95% intervals.",
            ),
            (
                "Memory",
                "A chain knows only the present state. If guessing straight from the observed pairs does "
                "clearly better, or knowing the state before helps, the past matters too. States that carry "
                "some of it, such as pairs of steps, may then serve better.",
            ),
        ),
    ]
    return workbench("Analyse", settings, stage, below, above=importer())
