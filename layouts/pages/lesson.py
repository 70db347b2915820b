"""The words of the lesson. Each step has an idea, one thing to try, a formula and a link onwards."""

from dataclasses import dataclass

from layouts.settings.fields import Settings
from layouts.settings.improve import ImproveSettings
from layouts.settings.learn import LESSON_RING, LearnSettings
from layouts.settings.network import NetworkSettings


@dataclass(frozen=True)
class Step:
    title: str
    idea: str
    to_try: str
    formula_lead: str
    formula: str
    onward: str
    target: Settings
    section: str = ""


STEPS = (
    Step(
        "A chain",
        "Suppose that tomorrow's weather depends on today's, and on nothing earlier. Each circle is a state, "
        "and each arrow is a chance of going from one state to another. That is a Markov chain.",
        "Press “Next day” a few times. Thick arrows are taken more often.",
        "",
        "",
        "Edit this chain on the Network page",
        NetworkSettings(source="weather", t=1),
    ),
    Step(
        "Guessing forward",
        "You know today's weather and must guess a later day's. Follow the arrows, add up the chances of "
        "all routes, and name the likeliest state. This is prediction.",
        "Click a state, then move the days apart. Soon today's weather stops mattering.",
        "With T the table of one-day chances, the chances after t days are its t-th power:",
        r"\mathrm{Pr}(\text{end }i \mid \text{start }j) = (T^t)_{ji}",
        "Play at guessing the end",
        LearnSettings(part="game"),
    ),
    Step(
        "Guessing backward",
        "Now you see today's weather and must guess an earlier day's. Ask how likely each start was to "
        "lead here, weigh that by how common the start is, and compare. This is retrodiction.",
        "Click each state. Looking back is not the same as looking forward.",
        "That is Bayes' rule, with p the prior chance of each start; here a third each:",
        r"\mathrm{Pr}(\text{start }j \mid \text{end }i) = "
        r"\frac{p_j\,(T^t)_{ji}}{\sum\nolimits_k p_k\,(T^t)_{ki}}",
        "Play at guessing the start",
        LearnSettings(part="game", guess="retrodiction"),
    ),
    Step(
        "Entropy is doubt",
        "Entropy measures the doubt left in a guess, in a unit called the nat. It is 0 when you are sure, "
        "0.69 for a coin toss, and 1.10 for three equal choices. If the chain herds runs into a few "
        "states, the end is less doubtful than the start.",
        "Move the days apart, and watch the gap between the two doubts.",
        "Doubt about the start is doubt about the end, less the change in the spread of all runs:",
        r"\underset{\text{start}}{\langle S_R \rangle} \;=\; "
        r"\underset{\text{end}}{\langle S_T \rangle} \;-\; "
        r"\underset{\text{change of spread}}{(S_t - S_0)}",
        "See the whole entropy landscape",
        LearnSettings(part="landscape"),
    ),
    Step(
        "Nudging one transition",
        "Suppose you could change the chain a little. Strengthen one arrow, and the others that leave the "
        "same state must shrink to make room. Some nudges add doubt, and some remove it.",
        "Drag the nudge. The doubt first rises, then falls as the new arrow takes over.",
        "A nudge of size ε towards state i changes the chances out of state j like this:",
        r"T_j \;\to\; T_j + \varepsilon\,(e_i - T_j)",
        "Find the edits that help most",
        ImproveSettings(source="weather", t=1),
    ),
    Step(
        "Two goals, two networks",
        "Now nudge every arrow at once, each the way that lowers the doubt, again and again. To predict, "
        "it is enough that each start has one end, so routes may merge. To retrodict, each end needs one "
        "start, so routes must stay apart.",
        "Drag to 100%. Both networks began the same.",
        "This is the paper's walk. Each small step h goes straight down the slope of the entropy S:",
        r"T \;\to\; T - h\,\frac{\nabla S}{\| \nabla S \|}",
        "Walk this network yourself",
        NetworkSettings.taken_from(LESSON_RING),
        "figure-2",
    ),
)
