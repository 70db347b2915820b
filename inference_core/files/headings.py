"""What a column is for, as far as its heading tells."""

import re
from collections.abc import Sequence
from functools import lru_cache

WEIGHT_ROLES = ("counts", "probabilities", "percentages", "rates")
#: How surely a heading names its role: it hints at it, says it outright, or is a standard's own term.
HINT, PLAIN, STANDARD = 1, 2, 3

_SUBJECTS = (
    "case|user|person|patient|customer|subject|session|individual|firm|company|respondent|participant"
    "|visitor|client|member|student|account|trace|ticket|obligor|issuer|borrower|household|animal"
)
_STATES = (
    "states?|status|rating|stage|class|category|grade|condition|regime|event|page|screen|activity|action"
    "|phase|task|behaviou?r|location|channel|zustand|état|estado|stato"
)
_PERIODS = (
    "time|date|year|month|quarter|day|week|period|step|wave|visit|frame|hour|minute|datum|jahr|fecha|zeit"
)
_MOVES = "transition|move|step|trip|journey|click|visit|event|link|edge|row|observation|occurrence|time"
_EARLIER = "(father|mother|parent)s?|yesterday|earlier|initial|first|past|prior|pre|baseline|last year"
_LATER = "(son|daughter)s?|children|offspring|tomorrow|later|final|second|future|post|follow ?up"
_TALLYING = {"count", "counts", "number", "of", "total", "sum"}
_NUMBERED = "( (pseudo |full )?(id|no|nr|num|number|key|code|name))?"


def _any(words: str) -> str:
    return f"(.* )?({words})( .*)?"


# Patterns for a heading's words in lower case. The first that fits wins: "start date" is a time.
_RULES = (
    ("id", STANDARD, "case( concept name| ?id)?"),
    ("state", STANDARD, "(concept|activity|event) ?name|activity|states?"),
    ("time", STANDARD, "(time |event )?(time ?stamp|date ?time)|event time"),
    ("attribute", HINT, "(org|lifecycle) .*|concept instance|activity instance.*|variant index"),
    ("measure", HINT, _any("duration|elapsed|diff|delta|dwell|spent|taken|since|wait|waiting|latency|gap")),
    ("measure", HINT, "time (on|in|to) .*|(response|load|reaction|processing|engagement|service) time.*"),
    ("time", PLAIN, f"{_PERIODS}|t|ts"),
    ("time", HINT, _any(f"{_PERIODS}|timestamp|datetime|ts|unixts|epoch") + f"|({_PERIODS})s|.+ at"),
    ("from", HINT, _any("from|source|src|origin|orig|start|previous|prev|before|father|parent|old|von|lag")),
    ("from", HINT, f"({_STATES})(lag|prev|from)|(lag|lagged|prev|from|l|last) ?({_STATES})"),
    ("to", HINT, _any("to|target|dst|dest|destination|end|next|after|son|child|new|nach|lead")),
    ("to", HINT, f"({_STATES})(lead|next|to)|(lead|next|to)({_STATES})"),
    ("id", PLAIN, f"id|pid|uid|ptnum|(.* )?({_SUBJECTS})(id)?{_NUMBERED}"),
    ("state", HINT, f"({_STATES}) (id|no|nr|num|number|code|name)"),
    ("id", HINT, _any("id|key|unit|run|sequence|seq|trajectory|traj|chain|rownames|unnamed|index") + "|name"),
    ("counts", HINT, _any("counts?|freq|frequency|weights?|value|flow|transitions|anzahl") + "|n|w|number.*"),
    ("counts", HINT, "(total )?(clicks|visits|trips|sessions|users|cases|journeys|occurrences)"),
    ("probabilities", HINT, _any("probability|probabilities|prob|proba") + "|p"),
    ("percentages", HINT, _any("percent|percentage|pct") + "|%"),
    ("rates", HINT, _any("rates?|intensity")),
    ("attribute", HINT, _any("platform|browser|device|os|country|city|language|sex|gender|resource|agent")),
    ("state", HINT, _any(_STATES)),
    ("measure", HINT, _any("age|amount|price|costs?|revenue|income|score|temp|temperature|distance|length")),
    ("measure", HINT, _any("quantity|qty|humidity|pressure|wind|precipitation|seconds|secs?|ms|mm|km")),
    ("measure", HINT, _any("size|reward|volume|speed|max|min|mean|avg")),
)


def _spaced(heading: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100]).lower()


@lru_cache(maxsize=4_096)
def role_and_rank(heading: str) -> tuple[str | None, int]:
    spaced = _spaced(heading)
    # A numbered letter, such as t1 or p2, is too little to go by.
    words = " ".join(re.findall(r"[^\W\d_]{2,}|(?<![^\W_])[^\W\d_](?![^\W_])", spaced)) or spaced
    if spaced.startswith("case:") and words != "case concept name":
        return "attribute", HINT
    return next(((name, rank) for name, rank, rule in _RULES if re.fullmatch(rule, words)), (None, 0))


def role(heading: str) -> str | None:
    return role_and_rank(heading)[0]


def counts_something_else(heading: str) -> bool:
    """Whether it tallies a thing of the row's own, as `passenger_count` does, and not the moves."""
    words = set(re.findall(r"[^\W\d_]+", _spaced(heading)))
    others = [word for word in words - _TALLYING if not re.fullmatch(f"({_MOVES}|{_SUBJECTS})s?", word)]
    return bool(others and words & {"count", "counts", "number"})


def counts_copies(heading: str) -> bool:
    """Whether a case's weight tells how many did just the same, and not how many it stands for."""
    words = " ".join(re.findall(r"[^\W\d_]+", _spaced(heading)))
    tally = f"n|num|number|counts?|total|copies|anzahl|conv\\w*|null|({_MOVES}|{_SUBJECTS}|path|key event)s"
    sampled = re.search("weight|wt|wgt|pop", words)
    return "freq" in words or bool(re.fullmatch(_any(tally), words) and not sampled)


def weight_attribute(names: Sequence[str]) -> str | None:
    """The attribute of a graph's links that holds their weights."""
    named = [name for kind in WEIGHT_ROLES for name in names if role(str(name)) == kind]
    return "weight" if "weight" in names else next(iter(named), None)


def axis_orientation(rows: str, columns: str) -> str | None:
    """Which side of a table holds the origins, where the names of its two sides tell."""

    def lateness(name: str) -> list[int]:
        words = " ".join(re.findall(r"[^\W\d_]+", _spaced(name)))
        late = role(name) == "to" or re.fullmatch(_any(_LATER), words)
        early = role(name) == "from" or re.fullmatch(_any(_EARLIER), words)
        return [
            bool(late) - bool(early),
            *map(int, re.findall(r"(?:(?<=t)-)?\d{1,9}", name.replace(" ", "")) or "0"),
        ]

    down, across = lateness(rows), lateness(columns)
    numbered_only = down[0] == across[0] and re.sub(r"[\W\d_]", "", rows) != re.sub(r"[\W\d_]", "", columns)
    unnamed = re.fullmatch(r"(?i)(var|dim_|row_|col_)\d", rows)
    return None if down == across or numbered_only or unnamed else "rows" if down < across else "columns"
