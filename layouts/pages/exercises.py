"""The exercises. The Learn page shows them, and `python -m tools.teaching` writes them into the manual."""

from dataclasses import dataclass

from layouts.settings.fields import Settings
from layouts.settings.improve import ImproveSettings
from layouts.settings.learn import LearnSettings
from layouts.settings.network import NetworkSettings
from layouts.settings.quantum import QuantumSettings


@dataclass(frozen=True)
class Exercise:
    """The words in [brackets] link to `target`, and those in **stars** are the results."""

    title: str
    question: str
    target: Settings
    answer: str


EXERCISES = (
    Exercise(
        "Tomorrow",
        "In [the weather chain], each kind of day is equally likely today. Read the arrows, and work out how "
        "often the best guess for tomorrow is right.",
        NetworkSettings(source="weather", t=1),
        "Take the thickest arrow out of each state: (0.7 + 0.4 + 0.45) / 3 = **51.7%**.",
    ),
    Exercise(
        "Yesterday",
        "[It is raining]. What is the chance that it rained yesterday? Why is it not the 45% on the arrow?",
        NetworkSettings(source="weather", t=1, focus=2, shade="backward"),
        "By Bayes' rule, 0.45 / (0.1 + 0.3 + 0.45) = **52.9%**. The arrow compares where a rainy day leads; "
        "this compares the ways into one.",
    ),
    Exercise(
        "Waiting",
        "Follow [a gambler] for 5 tosses, then for 20. Switch the goal to Retrodict, and do so again. Does "
        "waiting make each guess easier or harder?",
        NetworkSettings(source="ruin", t=5),
        "The end goes from **51.7%** to **63.7%**, as games finish at 0 or 10 coins. The start goes from "
        "**40.3%** to **26.5%**, since many starts finish in the same place.",
    ),
    Exercise(
        "Perfect chains",
        "On [the landscape], how many two-state chains leave no doubt about the end? How many leave none "
        "about the start?",
        LearnSettings(part="landscape", t=1),
        "**4**, the corners, and **2**. The corners in which both states lead to one state erase the past.",
    ),
    Exercise(
        "One goal is not the other",
        "Walk [the ring network] to λ = −6 for prediction. How often is the end guessed there, and how often "
        "the start? Both figures stand above the lower chart.",
        NetworkSettings(lam=-6),
        "The end **70.2%** of the time, but the start only **24.2%**. Routes have merged.",
    ),
    Exercise(
        "One edit",
        "You may move 0.1 of probability within one row of [the weather chain]. How much can that help the "
        "guess for tomorrow?",
        ImproveSettings(source="weather", t=1, count=1),
        "**3.3** points. Adding 0.1 to a row's thickest arrow helps on the third of days that start there.",
    ),
    Exercise(
        "A hollow victory?",
        "A field helps retrodict [a warming oscillator]. How much does it gain at λ = 1, and how much does a "
        "blind guess gain?",
        QuantumSettings(initial=1, final=10, goal="retrodiction"),
        "**10.34** points, and **11.40** for the blind guess; both stand under “What the field does”. The "
        "field deepens the ground state, so more runs start there.",
    ),
    Exercise(
        "A slow gate",
        "[The ion channel] moves in continuous time. Which rate would you change so that its state 2 ms "
        "later is easier to guess? Does the start then tell you more?",
        ImproveSettings(source="channel"),
        "Slow the opening of the last gate by **0.27** per ms: right guesses go from **47.5%** to **53.0%**. "
        "But blind ones go from **36.0%** to **45.9%**, so the start tells less. The channel just waits with "
        "three gates open.",
    ),
    Exercise(
        "Late is better",
        "Change [two days of weather] within a budget, then switch on a change for each step. What does each "
        "gain, and which day gets more of the budget?",
        ImproveSettings(source="weather", t=2, limit="budget", budget=0.2),
        "One change gains **14.0** points, and the schedule **15.0**. It does most on the second day, "
        "because what is done on the first is partly forgotten by the end.",
    ),
    Exercise(
        "Dear sunshine",
        "Spend [a budget on tomorrow's weather]. Then price every step out of Sunny at 100. How much of the "
        "gain is lost?",
        ImproveSettings(source="weather", t=1, limit="budget", budget=0.3, click="price", price=100),
        "It falls only from **14.1** points to **11.6**, as the budget moves to the other two states. With a "
        "price w for each state the gain is 10 √(⅔ Σ 1/w) points.",
    ),
)
