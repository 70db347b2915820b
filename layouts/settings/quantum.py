"""Settings of the Quantum page."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.common import Display, GoalChoice, Steps, Units
from layouts.settings.exploring import IN_A_SWEEP, Exploring, axis_controls
from layouts.settings.fields import Control, Settings, evenly
from layouts.settings.slides import Slide

MAX_STRENGTH = 2.0
_TEMPERATURES = [round(m * 10.0**e, 3) for e in range(-2, 3) for m in (1, 1.5, 2, 3, 5, 7)] + [1000]
_Temperature = Annotated[float, Field(ge=0.01, le=1000)]
_Target = Literal["success", "lift", "entropy"]
_TARGETS = {"success": "Success", "lift": "Lift", "entropy": "Entropy"}
_Strength = Annotated[float, Field(ge=0.01, le=MAX_STRENGTH)]
_COMPARED = {"shape": ["best", "drawn"]}
_HEIGHT = r"-?(100|[0-9]{1,2})"
SignedStrength = Annotated[float, Field(ge=-MAX_STRENGTH, le=MAX_STRENGTH)]
SWEPT = {
    "initial": "Initial temperature T₀",
    "final": "Final temperature T₁",
    "t": "Steps t",
    "lam": "Strength λ",
    "levels": "Levels kept",
}
_Swept = Literal["initial", "final", "t", "lam", "levels"]
_ACROSS, _AGAINST = axis_controls(SWEPT)


class FieldChoice(Settings):
    prior: Annotated[
        Literal["follows", "held"],
        Control(
            "Prior in the derivative",
            "The paper holds it fixed, though the levels move it.",
            options={"follows": "Follows", "held": "Held fixed"},
        ),
    ] = "follows"


class QuenchChoice(Settings):
    well: Annotated[
        Literal["harmonic", "box", "quartic", "double", "morse", "own"],
        Control(
            "Well V",
            options={
                "harmonic": "Harmonic (the paper's)",
                "box": "Box",
                "quartic": "Quartic",
                "double": "Double well",
                "morse": "Morse",
                "own": "Your own",
            },
        ),
    ] = "harmonic"
    # The core has a lower limit, and says what is wrong with a formula.
    formula: Annotated[str, Field(max_length=2_000), Control("V(x)", when={"well": ["own"]})] = (
        "x^2/2 + x^4/10"
    )
    initial: Annotated[
        _Temperature, Control("Initial temperature T₀", "Sets where runs start.", _TEMPERATURES)
    ] = 10.0
    final: Annotated[
        _Temperature, Control("Final temperature T₁", "The bath that drives the hops.", _TEMPERATURES)
    ] = 1.0
    t: Steps = 3
    goal: GoalChoice = "prediction"
    levels: Annotated[
        int,
        Field(ge=2, le=200),
        Control(
            "Levels kept",
            "Higher ones are left out.",
            [*range(2, 11), 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120, 150, 200],
        ),
    ] = 30


class SearchQuestion(QuenchChoice):
    target: _Target = "success"
    strength: _Strength = 1.0


class QuenchQuestion(QuenchChoice, FieldChoice):
    shape: Annotated[
        Literal["extremal", "best", "drawn"],
        Control("Potential", options={"extremal": "Extremal", "best": "Best", "drawn": "Draw"}),
    ] = "extremal"
    target: Annotated[
        _Target,
        Control("Judge by", "Lift is success less the blind guess's.", options=_TARGETS, when=_COMPARED),
    ] = "success"
    strength: Annotated[
        _Strength,
        Control(
            "Compare at λ",
            "The best is found for this strength.",
            evenly(0.1, MAX_STRENGTH, 0.1),
            when=_COMPARED,
        ),
    ] = 1.0
    #: The drawn potential at nine evenly spaced points, from −100 to 100.
    heights: Annotated[
        str,
        Field(pattern=f"^{_HEIGHT}(_{_HEIGHT}){{8}}$"),
        Control("Your potential", when={"shape": ["drawn"]}),
    ] = "0_0_0_0_0_-30_-60_-30_0"


class QuenchAtStrength(QuenchQuestion):
    lam: Annotated[SignedStrength, Control("Strength λ")] = 1.0


class QuantumSettings(Slide, Display, Exploring, QuenchAtStrength):
    across: Annotated[_Swept, _ACROSS] = "initial"
    against: Annotated[Literal["none", _Swept], _AGAINST] = "final"
    sweep_lam: Annotated[
        SignedStrength,
        Control(
            "Strength λ",
            "Of each case's extremal potential.",
            evenly(-MAX_STRENGTH, MAX_STRENGTH, 0.1),
            when=IN_A_SWEEP,
        ),
    ] = 1.0
    both: Annotated[
        bool,
        Control("Show both potentials", "With the prior held, and not.", when={"shape": ["extremal"]}),
    ] = False
    reveal: Annotated[bool, Control("Show the paper's and the best", when={"shape": ["drawn"]})] = False
    units: Units = "nats"
    gallery: bool = False
