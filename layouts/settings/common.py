"""Settings that several pages share."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, get_args

from pydantic import Field

from inference_core.basics import Goal
from inference_core.chains import MAX_GROUPS
from layouts.settings.fields import Control, ImportPreset, Settings, evenly

MAX_STATES = 100_000
MAX_LINKS = 2_000_000
#: Up to this many states, every link may be present.
MAX_FULL_STATES = 2_000
#: Longer sequences are not kept with their chain, only their counts.
MAX_OBSERVATIONS = 20_000_000
#: The longest packed chain that travels in a link or a request; about 22 states with every link present.
MAX_INLINE_CHAIN = 6_000
#: The longest packed memory that travels in a link; about 3,000 numbers.
MAX_LINKED_MEMORY = 30_000
#: Its ring has 125 links and success rates of 15.1% and 13.6%; the paper's has 126 and the same rates.
PAPER_LIKE_SEED = 71
MAX_SEED = 999_999

SOURCES = {
    "ring": "Random ring",
    "small-world": "Small world",
    "scale-free": "Scale-free",
    "karate": "Zachary's karate club",
    "miserables": "Les Misérables",
    "weather": "Weather",
    "shop": "Online shop (with memory)",
    "ehrenfest": "Ehrenfest urn",
    "ruin": "Gambler's ruin",
    "snakes": "Snakes and ladders",
    "glass": "Social mobility (Glass)",
    "credit": "Credit ratings (JLT)",
    "channel": "Ion channel (rates)",
    "own": "Your own chain",
    "rates": "Your own rates",
}
Source = Literal[
    "ring",
    "small-world",
    "scale-free",
    "karate",
    "miserables",
    "weather",
    "shop",
    "ehrenfest",
    "ruin",
    "snakes",
    "glass",
    "credit",
    "channel",
    "own",
    "rates",
]
#: The sources whose chain is in the `chain` setting.
OWN_SOURCES = ("own", "rates")
#: For `Control.when`: a setting that applies only to rates, or only to chains that move in steps.
IN_CONTINUOUS_TIME = {"source": ["channel", "rates"]}
IN_STEPS = {"source": [source for source in SOURCES if source not in IN_CONTINUOUS_TIME["source"]]}
#: The networks that a seed draws, with the settings that each takes besides n.
RANDOM_NETWORKS = {"ring": ("beta",), "small-world": ("neighbours", "rewiring"), "scale-free": ("links",)}
RANDOM = {"source": list(RANDOM_NETWORKS)}
_RING, _SMALL_WORLD, _SCALE_FREE = ({"source": [source]} for source in RANDOM_NETWORKS)
#: The sources whose chain may be an estimate from sequences.
WITH_SEQUENCES = ("own", "shop")

TimeUnit = Literal["unit", "ms", "second", "minute", "hour", "day", "week", "month", "year"]
_STEPS = Control(
    "Steps t",
    "From start to end.",
    [*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500, 700, 1000],
)
Steps = Annotated[int, Field(ge=1, le=1000), _STEPS]
GoalChoice = Annotated[
    Goal,
    Control(
        "Goal",
        "Guess the end, or the start.",
        options={"prediction": "Predict", "retrodiction": "Retrodict"},
    ),
]
Units = Annotated[
    Literal["nats", "bits"],
    Control("Entropy unit", "One bit is the doubt of a coin toss.", options={"nats": "Nats", "bits": "Bits"}),
]
Threshold = Annotated[
    float,
    Field(ge=0, le=1),
    Control(
        "Link threshold",
        "Weaker links are not drawn.",
        [0, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5],
    ),
]
Seed = Annotated[int, Field(ge=0, le=MAX_SEED)]


class Display(Settings):
    theme: Literal["auto", "light", "dark"] = "auto"
    projector: bool = False


class ChainSource(Settings):
    source: Annotated[Source, Control("Chain", options=SOURCES)] = "ring"
    n: Annotated[
        int,
        Field(ge=2, le=MAX_STATES),
        Control(
            "States n",
            f"One case can have up to {MAX_STATES:,}.",
            [*range(2, 21), 22, 24, 26, 28, 30, 35, 40, 45, 50, 60, 70, 80, 100, 120, 150, 200, 250, 300],
            when=RANDOM,
        ),
    ] = 30
    beta: Annotated[
        float,
        Field(ge=0, le=10),
        Control("Link decay β", "Higher means fewer long links.", evenly(0, 2, 0.05), when=_RING),
    ] = 0.5
    neighbours: Annotated[
        int,
        Field(ge=2, le=100, multiple_of=2),
        Control("Neighbours k", stops=range(2, 21, 2), when=_SMALL_WORLD),
    ] = 4
    rewiring: Annotated[
        float,
        Field(ge=0, le=1),
        Control("Rewiring q", "The chance that a link is moved.", evenly(0, 1, 0.05), when=_SMALL_WORLD),
    ] = 0.1
    links: Annotated[
        int,
        Field(ge=1, le=50),
        Control("New links m", "From each new state, most to hubs.", range(1, 11), when=_SCALE_FREE),
    ] = 2
    seed: Annotated[Seed, Control("Seed", "The same seed draws the same network.", when=RANDOM)] = (
        PAPER_LIKE_SEED
    )
    #: A packed chain; for a large one, its name in the browser (in links) or on the server (in requests).
    chain: Annotated[
        str,
        Field(max_length=MAX_INLINE_CHAIN),
        Control("Your chain", when={"source": OWN_SOURCES}, in_fragment=True),
    ] = ""

    @property
    def continuous(self) -> bool:
        return self.source in IN_CONTINUOUS_TIME["source"]


class ChainModel(ChainSource):
    """Which of a chain's cases count, and whether its model has memory. Both need its sequences."""

    #: A place in the chain's list of groups, whose names stay out of links. None for all cases.
    group: Annotated[
        int | None, Field(ge=0, le=MAX_GROUPS - 1), Control("Cases", when={"source": OWN_SOURCES})
    ] = None
    memory: Annotated[bool, Control("Remember the path so far", when={"source": WITH_SEQUENCES})] = False


class ChainChoice(ChainModel):
    #: The page is to try memory, and turn it on if it helps. No result depends on this.
    seek_memory: Annotated[bool, Control("Try memory", when={"source": []})] = False
    #: The packed memory of `chain`. The browser sends it as part of the chain, so no question names it.
    substates: Annotated[
        str, Field(max_length=MAX_LINKED_MEMORY), Control("Memory", when={"source": []}, in_fragment=True)
    ] = ""
    prior: Annotated[
        Literal["uniform", "observed", "stationary", "near", "own"],
        Control(
            "Prior p",
            "Where runs are likely to start.",
            options={
                "uniform": "Uniform",
                "observed": "As observed",
                "stationary": "Stationary",
                "near": "Near one state",
                "own": "The chain's own",
            },
        ),
    ] = "uniform"
    node: Annotated[
        int,
        Field(ge=0, le=MAX_STATES - 1),
        Control("Start near", "Each link away is a quarter as likely.", when={"prior": ["near"]}),
    ] = 0
    time_unit: Annotated[
        TimeUnit,
        Control(
            "Rates are per",
            "This only names their unit.",
            options={unit: unit for unit in get_args(TimeUnit)} | {"unit": "unit of time"},
            when={"source": ["rates"]},
        ),
    ] = "unit"


class Guessing(ChainChoice):
    """A chain, and what is to be guessed about it. It carries over between Network, Analyse and Improve."""

    on_import: ClassVar[ImportPreset] = {"t": 1, "group": None, "memory": False, "seek_memory": True}

    t: Annotated[int, Field(ge=1, le=1000), replace(_STEPS, when=IN_STEPS)] = 3
    duration: Annotated[
        float,
        Field(ge=1e-12, le=1e12),
        Control(
            "Time t",
            "From start to end, in the rates' unit.",
            [round(lead * 10.0**power, 4) for power in range(-2, 3) for lead in (1, 1.5, 2, 3, 5, 7)]
            + [1000],
            when=IN_CONTINUOUS_TIME,
        ),
    ] = 2.0
    goal: GoalChoice = "prediction"

    @property
    def horizon(self) -> float:
        """The t of the core: whole steps, or for rates a length of time."""
        return self.duration if self.continuous else self.t
