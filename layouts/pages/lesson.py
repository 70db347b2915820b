"""The words of the lesson. A step has an idea, a thing to try, a question, a formula and a link onwards."""

from collections.abc import Mapping
from dataclasses import dataclass

from layouts.settings.analyse import AnalyseSettings
from layouts.settings.fields import Settings
from layouts.settings.improve import ImproveSettings
from layouts.settings.learn import LESSON_RING, LearnSettings
from layouts.settings.network import NetworkSettings


@dataclass(frozen=True)
class Question:
    """`choices` maps each answer to the reason why it is right or wrong."""

    text: str
    choices: Mapping[str, str]
    right: str
    #: The settings that show the answer in the figures, once it is found.
    reveal: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Step:
    title: str
    idea: str
    to_try: str
    #: The settings that it opens on, whatever an earlier step left behind.
    opening: Mapping[str, float]
    question: Question
    formula_lead: str = ""
    formula: str = ""
    #: The formula's symbols, in words.
    formula_key: str = ""
    onward: str
    target: Settings
    section: str = ""


STEPS = (
    Step(
        title="A chain",
        idea="Suppose tomorrow's weather depends only on today's. Each circle is a "
        "state, and each arrow is a chance of going from one state to another. That is a Markov chain.",
        to_try="Press “Next day” a few times. Thick arrows are taken more often.",
        opening={},
        question=Question(
            "Over a thousand days, which weather is the commonest?",
            {
                "Depends on day 1": "The chain remembers only today, so its first day is soon forgotten.",
                "Sunny": "Sun tends to stay, so it takes about 46% of the days. Here are a thousand more.",
                "All alike": "That would need the arrows into each state to add up alike, and they do not.",
            },
            right="Sunny",
            reveal={"passing": 1000},
        ),
        onward="Edit this chain on the Network page",
        target=NetworkSettings(source="weather", t=1),
    ),
    Step(
        title="Guessing forward",
        idea="You know today's weather and must guess a later day's. Follow the arrows, add up the chances "
        "of all routes, and name the likeliest state. This is prediction.",
        to_try="Choose a state, then move the days apart. Soon today's weather stops mattering.",
        opening={"days": 1, "state": 2},
        question=Question(
            "Today is rainy. What is the best guess for three days on?",
            {
                "Rainy": "That is best for tomorrow. But rain is left more often than not, and soon fades.",
                "Cloudy": "It comes second, with 32%: cloud is the weather that is soonest left.",
                "Sunny": "Every route that reaches the sun tends to stay, so by then it leads with 40%.",
            },
            right="Sunny",
            reveal={"days": 3, "state": 2},
        ),
        formula_lead="With T the table of one-day chances, the chances after t days are its t-th power:",
        formula=r"\mathrm{Pr}(\text{end }i \mid \text{start }j) = (T^t)_{ji}",
        onward="Play at guessing the end",
        target=LearnSettings(part="game"),
    ),
    Step(
        title="Guessing backward",
        idea="Now you see today's weather and must guess an earlier day's. Ask how likely each start was to "
        "lead here, weigh that by how common the start is, and compare. This is retrodiction.",
        to_try="Choose each state. Looking back is not the same as looking forward.",
        opening={"days": 1, "state": 2},
        question=Question(
            "A run began ten days ago, in any state alike. Today is sunny. How likely is a sunny start?",
            {
                "Over a half": "Sun is the commonest end, but by now every start leads to it alike.",
                "About a third": "The start has all but faded, so each keeps the third that it began with.",
                "Near zero": "Nothing here makes the weather turn: a sunny start is no less likely.",
            },
            right="About a third",
            reveal={"days": 10, "state": 0},
        ),
        formula_lead="That is Bayes' rule, with p the prior chance of each start; here a third each:",
        formula=r"\mathrm{Pr}(\text{start }j \mid \text{end }i) = "
        r"\frac{p_j\,(T^t)_{ji}}{\sum\nolimits_k p_k\,(T^t)_{ki}}",
        onward="Play at guessing the start",
        target=LearnSettings(part="game", guess="retrodiction"),
    ),
    Step(
        title="Entropy is doubt",
        idea="Entropy measures the doubt left in a guess, in a unit called the nat. It is 0 when you are "
        "sure, 0.69 for a coin toss, and 1.10 for three equal choices. If the chain herds runs into a few "
        "states, the end is less doubtful than the start.",
        to_try="Move the days apart, and watch the gap between the two doubts.",
        opening={"days": 2},
        question=Question(
            "If every arrow led to Sunny, which doubt would be left?",
            {
                "About the end": "The end would be certain: it is always Sunny.",
                "About the start": "All starts would end alike. Our weather does a little of that, too.",
                "None": "The end would be certain, but seeing it would say nothing of where the run began.",
            },
            right="About the start",
            reveal={"days": 10},
        ),
        formula_lead="Doubt about the start is doubt about the end, less the change in the spread of "
        "all runs:",
        formula=r"\underset{\text{start}}{\langle S_R \rangle} \;=\; "
        r"\underset{\text{end}}{\langle S_T \rangle} \;-\; "
        r"\underset{\text{change of spread}}{(S_t - S_0)}",
        onward="See the whole entropy landscape",
        target=LearnSettings(part="landscape"),
    ),
    Step(
        title="Nudging one transition",
        idea="Suppose you could change the chain a little. Strengthen one arrow, and the others that leave "
        "the same state must shrink to make room. Some nudges add doubt, and some remove it.",
        to_try="Drag the nudge. The doubt first rises, then falls as the new arrow takes over.",
        opening={"nudge": 0},
        question=Question(
            "Nudge Rainy → Sunny by ε = 0.4. What becomes of Rainy → Rainy, which was 0.45?",
            {
                "0.05": "It does not pay alone: every old arrow out of Rainy gives up the same share.",
                "0.27": "Each old arrow keeps 1 − ε of its chance, and 0.6 × 0.45 = 0.27.",
                "0.45": "The chances out of a state add up to 1, so if one grows the others must shrink.",
            },
            right="0.27",
            reveal={"nudge": 0.4},
        ),
        formula_lead="A nudge of size ε towards state i changes the chances out of state j like this:",
        formula=r"T_j \;\to\; T_j + \varepsilon\,(e_i - T_j)",
        formula_key="eᵢ is the row that always goes to i: 1 there, and 0 elsewhere. So the row Tⱼ moves a "
        "share ε of the way towards that certainty.",
        onward="Find the edits that help most",
        target=ImproveSettings(source="weather", t=1),
    ),
    Step(
        title="Two goals, two networks",
        idea="Now nudge every arrow at once, each the way that lowers the doubt, again and again. To "
        "predict, it is enough that each start has one end, so routes may merge. To retrodict, each end "
        "needs one start, so routes must stay apart.",
        to_try="Drag from 0 to 100%. Both networks began the same.",
        opening={"walked": 60},
        question=Question(
            "At 100%, the first network's end is always guessed right. How often is its start?",
            {
                "Always": "That needs routes that never meet, and nothing in this walk keeps them apart.",
                "Sometimes": "Routes have merged, so several starts share an end, and only one can be named.",
                "Never": "A guess is still right now and then, since each end rules out some starts.",
            },
            right="Sometimes",
            reveal={"walked": 100},
        ),
        formula_lead="This is the paper's walk. Each small step h goes straight down the slope of the "
        "entropy S:",
        formula=r"T \;\to\; T - h\,\frac{\nabla S}{\| \nabla S \|}",
        formula_key="∇S, the gradient, is how fast each arrow raises the doubt. ‖∇S‖ is its length.",
        onward="Walk this network yourself",
        target=NetworkSettings.taken_from(LESSON_RING),
        section="figure-2",
    ),
    Step(
        title="A chain from data",
        idea="Nobody hands you the true chances. You keep a diary, and count which weather followed which. "
        "Guesses chosen to fit a short diary also fit its luck, so they promise more than they deliver.",
        to_try="Lengthen the diary from 20 days to 2,000, and try other diaries.",
        opening={"record": 20, "diary": 0},
        question=Question(
            "With 2,000 days in place of 20, what happens to the promised success, as a rule?",
            {
                "It rises": "The real success rises. The promise was too high already.",
                "It stays": "Part of a short diary's promise is luck, and luck averages out.",
                "It falls": "The luck averages out, so the promise comes down to meet the real success.",
            },
            right="It falls",
            reveal={"record": 2000},
        ),
        onward="Test a diary of your own on the Analyse page",
        target=AnalyseSettings(source="weather", t=1),
    ),
)
