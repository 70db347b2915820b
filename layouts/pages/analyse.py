"""The Analyse page: the best guess from each state, and how far such guesses can be trusted."""

from dash import html
from dash.development.base_component import Component

from layouts.chain_picker import chain_source, horizon_controls, importer, prior_controls, ring_controls
from layouts.controls import Controls
from layouts.elements import explanation, folded, headline, row, section, slot, workbench
from layouts.figures import figure, table_download
from layouts.paged_table import paged_table


def _question(controls: Controls) -> list[Component]:
    targets = [
        html.Span("State to reach", className="control-label"),
        slot("targets", "row tight"),
        slot("target-finder"),
        slot("targets-error", "control-error", role="alert"),
    ]
    in_steps = [controls("goal", style=""), *horizon_controls(controls)]
    reaching = [html.Div(targets, className="control"), controls("within", style="")]
    return [
        controls("ask", style=""),
        html.Div(in_steps, id="steps-controls", className="control-set"),
        html.Div(reaching, id="reach-controls", className="control-set", hidden=True),
    ]


def _groups() -> Component:
    tables = [slot("group-guesses", "table"), slot("group-links", "table"), table_download("group-links")]
    return section(
        "groups",
        "Do the groups differ?",
        "To see the whole page for one group, choose it under Cases.",
        html.Div(
            [slot("groups-lead", "headline"), slot("groups-verdict", "findings")],
            className="stack tight result",
        ),
        html.Div(
            [
                html.Div(tables, className="card stack tables result"),
                figure("group-network", "Where they differ"),
            ],
            className="tiles",
        ),
    )


def _rates() -> Component:
    table = [slot("rate-table", "table"), table_download("rate-table")]
    return section(
        "fitted-rates",
        "The fitted rates",
        "How often each jump happens, for the time spent in the state that it leaves.",
        html.Div(html.Div(table, className="card stack tables result"), className="tiles"),
    )


def _open_cases() -> Component:
    lead = [slot("cases-lead", "headline"), slot("cases-lead-detail", "headline-detail")]
    table = paged_table("cases", slot("outcome-finder"), table_download("cases", "CSV"))
    return section(
        "open-cases",
        "Open cases",
        "Each case that has not ended. Choose a row to see its path.",
        html.Div([*lead, slot("cases-verdict", "findings")], className="stack tight result"),
        html.Div(
            [table, figure("calibration", "Forecast against what happened", csv=True)], className="tiles"
        ),
    )


def _remembered() -> Component:
    path = [
        slot("path", "row tight"),
        row(slot("path-onward", "row tight"), slot("path-finder"), style="tight"),
        slot("path-remarks", "findings"),
    ]
    histories = [
        slot("histories-title", "figure-title"),
        slot("histories", "table"),
        slot("histories-note", "help"),
    ]
    return section(
        "remembered",
        "What the path so far adds",
        "Click a case's path together, from its start, and see where it is heading.",
        html.Div(
            [
                figure("forecast", "This case", tools=path, csv=True),
                html.Div(histories, className="card stack tables result"),
            ],
            className="tiles",
        ),
    )


def layout(controls: Controls) -> Component:
    settings = [
        *chain_source(controls, invites_a_drop=True),
        *_question(controls),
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
                figure("routes", "What they pass through", style="routes tall", csv=True),
                figure("horizon", "Success against t", style="in-steps", csv=True),
                figure("distribution", "Where it goes", style="in-steps", csv=True),
            ],
            className="stage-figures analysis",
        ),
    ]
    rivals = html.Div(
        [slot("rivals", "table"), slot("evidence", "stack"), table_download("rivals")],
        className="card stack tables result",
    )
    below = [
        _rates(),
        _groups(),
        _open_cases(),
        _remembered(),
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
                "those. Fitted rates get no such test. Ranges in brackets, and bands around curves, are 95% "
                "intervals.",
            ),
            (
                "Ever reaches",
                "Runs stop once they get there. Of those that do, the table says where they began and what "
                "they passed through: that is the share that would be lost without the state, which "
                "marketers call its removal effect.",
            ),
        ),
    ]
    return workbench("Analyse", settings, stage, below, above=importer(), has_report=True)
