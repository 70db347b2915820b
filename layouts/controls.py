"""A control for any setting, built from the settings model. assets/js/core/controls.js keeps it in step."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.elements import attributes, button, icon, row, slot
from layouts.settings.fields import Settings

_MOST_SEGMENTS = 3


class Controls:
    def __init__(self, *settings: Settings) -> None:
        self._owners = {name: each for each in settings for name in type(each).model_fields}

    def __call__(self, name: str, *, style: str = "secondary", beside: Any = None) -> Component:
        """The projector hides `secondary` controls."""
        owner = self._owners[name]
        control, kind, value = owner.control(name), owner.describe(name)["kind"], getattr(owner, name)
        options: list[Any] = [{"value": key, "label": text} for key, text in control.options.items()]
        label = self._label(name)
        parts: list[Any]
        if kind == "switch":
            switch = [{"value": "on", "label": control.label}]
            parts = [dcc.Checklist(switch, ["on"] * value, id=_id(name, "switch"), className="switch")]
        elif kind == "choice" and (len(options) <= _MOST_SEGMENTS or "tabs" in style):
            parts = [label, dcc.RadioItems(options, value, id=_id(name, "choice"), className="segments")]
        elif kind == "choice":
            parts = [
                label,
                dcc.Dropdown(
                    options, value, id=_id(name, "choice"), clearable=False, searchable=False, maxHeight=420
                ),
            ]
        else:
            parts = [
                row(label, _box(name, value), beside),
                _slider(name, control.stops, value) if control.stops else None,
            ]
        help_line = html.P(control.help, className="help") if control.help else None
        return html.Div(
            [*parts, help_line, _error(name)],
            className=f"control {style}",
            **attributes(data_setting=name),
        )

    def _label(self, name: str) -> Component:
        return html.Span(self._owners[name].control(name).label, className="control-label")

    def transport(self, lower: str, upper: str) -> Component:
        """λ with play, step and reset. `lower` and `upper` say what each way does.

        A script adds its slider and box as plain inputs, so that a drag never passes through Dash.
        """
        return html.Div(
            [
                row(
                    button(icon("play"), "play", style="round primary", hint="Play", id="play"),
                    button(icon("back"), "step", style="round", hint=f"Step: {lower}", data_by=-1),
                    button(icon("forward"), "step", style="round", hint=f"Step: {upper}", data_by=1),
                    button(icon("reset"), "reset", style="round", hint="Reset λ to 0"),
                ),
                html.Span(f"← {lower}", className="way"),
                slot("lam-track", "track"),
                html.Span(f"{upper} →", className="way"),
                row(self._label("lam"), slot("lam-box", "box")),
                button("Pin", "pin", style="secondary", id="pin", title="Keep these curves in view"),
                _error("lam"),
            ],
            className="card transport control",
            **attributes(data_setting="lam"),
        )


def _id(name: str, part: str) -> dict[str, str]:
    return {"setting": name, "part": part}


def _error(name: str) -> Component:
    return slot(f"{name}-error", "control-error", role="alert")


def _box(name: str, value: float | str | None) -> Component:
    text = "" if value is None else value if isinstance(value, str) else f"{value:.10g}"
    return dcc.Input(
        text,
        id=_id(name, "box"),
        type="text",
        debounce=True,
        autoComplete="off",
        spellCheck=False,
        className="box",
    )


def _slider(name: str, stops: Any, value: float) -> Component:
    """Its positions are the stops in order, which gives logarithmic and uneven scales alike."""
    return dcc.Slider(
        0,
        len(stops) - 1,
        1,
        value=min(range(len(stops)), key=lambda k: abs(stops[k] - value)),
        id=_id(name, "slider"),
        marks=None,
        updatemode="drag",
        allow_direct_input=False,
    )
