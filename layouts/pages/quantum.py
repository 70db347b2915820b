"""The Quantum page: extremal potentials for a particle that warms or cools in a well."""

from dash import html
from dash.development.base_component import Component

from layouts.controls import Controls
from layouts.elements import button, explanation, folded, headline, row, section, slot, workbench
from layouts.exploring import sweep_stage
from layouts.figures import figure, table_download


def layout(controls: Controls) -> Component:
    settings = [
        controls("mode", style="inline"),
        controls("well"),
        controls("formula", style="secondary formula-control"),
        controls("shape", style=""),
        controls("target"),
        controls("goal", style=""),
        controls("initial"),
        controls("final"),
        button("⇅ Swap temperatures", "swap"),
        controls("t", style=""),
        controls("sweep_lam", style=""),
        controls("reveal"),
        folded("More settings", *map(controls, ("strength", "levels", "prior", "both", "units"))),
    ]
    stage = [
        headline(style="wordy"),
        slot("cautions", "cautions", role="status"),
        controls.transport("harder to guess", "easier"),
        slot("which-potential", "help"),
        slot("pins", "row walk-notes"),
        html.Div(
            [slot("scores", "scores result"), table_download("scores", "CSV")],
            id="contest",
            className="contest",
            hidden=True,
            disable_n_clicks=True,
        ),
        html.Div(
            [
                figure("potential", "The extremal potential, and its effect", style="main", csv=True),
                figure("well", "The well and its levels", style="tall"),
            ],
            className="stage-figures",
        ),
    ]
    below = [
        section(
            "response",
            "What the field does",
            "These curves solve the changed well exactly, at every strength.",
            slot("facts", "facts result"),
            html.Div(
                [
                    figure("entropy", "Entropy against strength", csv=True),
                    figure("populations", "Level populations", csv=True),
                ],
                className="tiles",
            ),
        ),
        section(
            "figure-4",
            "The paper's Figure 4",
            "The oscillator cooling from 10 to 1 and warming from 1 to 10. Each inset shows the change of "
            "success against the strength λ. The panels of a row share their scales.",
            row(
                button("Show Figure 4", "gallery", style="primary", id="gallery-toggle"),
                slot("gallery-note", "muted"),
            ),
            html.Div(
                [figure(f"panel-{k}", f"Panel {k + 1}", csv=True) for k in range(9)],
                id="gallery",
                className="tiles three",
                disable_n_clicks=True,
            ),
            table_download("insets", "The insets as CSV"),
        ),
        explanation(
            (
                "A quench",
                "A particle in a well sits on one of its energy levels, chosen as at the initial "
                "temperature. The bath then changes to the final temperature, and the particle hops one "
                "level up or down at a time. Units have ħ = m = k = 1, and the oscillator has ω = 1.",
            ),
            (
                "Shaping the well",
                "No one can set the hops directly, but an added potential moves the levels, and their gaps "
                "set the hops. u(x) is the shape of unit size that lowers the entropy fastest. Here λ > 0 "
                "helps, the opposite of the Network page, as in the paper. A best or a drawn potential "
                "can help at either sign.",
            ),
            (
                "Where a gain comes from",
                "Moving the levels also changes where runs start. A field that deepens the ground state "
                "makes even a blind guess better, so compare the gain with the blind guess's. The paper's "
                "potential leaves this effect out; the complete one includes it.",
            ),
            (
                "A better potential",
                "The extremal potential is best only for entropy, in a weak field. Best searches at "
                "a real strength, for success or for lift, which is the lead over a blind guess. Draw "
                "lets you try to match it; your shape is in the link, so you can pass it on as a challenge.",
            ),
        ),
    ]
    return workbench("Quantum", settings, stage, below, other_stage=sweep_stage(controls))
