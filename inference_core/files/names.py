"""State names, and the words in headings that tell what a column is for."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from inference_core.files.request import Request, listed

_GUARDED = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
_TOTAL = re.compile(
    r"((grand|row|col|column)[ _.]?)?(totals?|sums?|all|overall|mean|margin|σ|∑|summe|gesamt|totale"
    r"|totaal|somme|suma|итого|всего|合計|合计):?"
)
_PRIOR = re.compile(r"prior|(prior|initial|start|starting)[ _.]?(distribution|probability|probabilities)|p0")

# The first role that fits wins: "start_date" is a time, and "source_id" an origin.
_ROLES = {
    "time": "time date datetime timestamp year month quarter day week period step wave visit frame"
    " datum jahr",
    "from": "from source src origin orig start previous prev before father parent old von",
    "to": "to target dst dest destination end next after son child new nach",
    "id": "id pid uid subject person patient customer user individual firm company respondent participant"
    " session case unit name run sequence seq trajectory traj chain rownames unnamed index ptnum",
    "counts": "count counts freq frequency weight weights value flow number transitions",
    "probabilities": "probability probabilities prob proba",
    "percentages": "percent percentage pct",
    "rates": "rate rates intensity",
    "state": "state states status rating stage class category grade condition regime event page zustand",
}
_SHORT_ROLES = {"t": "time", "n": "counts", "w": "counts", "p": "probabilities", "%": "percentages"}
WEIGHT_ROLES = ("counts", "probabilities", "percentages", "rates")


def role(heading: str) -> str | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])
    words = set(re.findall(r"[^\W\d_]+", spaced.lower()))
    for name, vocabulary in _ROLES.items():
        if words.intersection(vocabulary.split()):
            return name
    return _SHORT_ROLES.get(heading.lower())


def is_total(name: str) -> bool:
    return _TOTAL.fullmatch(name.casefold()) is not None


def is_prior(name: str) -> bool:
    return _PRIOR.fullmatch(name.casefold()) is not None


def spreadsheet_text(name: str) -> str:
    """`name` with an apostrophe in front if a spreadsheet would otherwise take it for a formula."""
    return "'" + name if _GUARDED.match(name) else name


def unguarded(cell: str) -> str:
    """The inverse of `spreadsheet_text`."""
    return cell[1:] if cell.startswith("'") and _GUARDED.match(cell) else cell


def tidy(name: str) -> str:
    """One spelling for names that look the same, or are the same whole number."""
    name = " ".join(unicodedata.normalize("NFC", unguarded(name)).split())
    if re.fullmatch(r"-?(\d+\.0*|\d(\.\d+)?[eE]\+?\d\d?)", name) and float(name).is_integer():
        return str(int(float(name)))
    return name


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace(" ", "").removesuffix(".")


def skeleton(name: str) -> str:
    """What is left of a name after R has mangled it, or "from" or "to" was put before it."""
    return re.sub(r"[\W_]+", "", re.sub(r"^((from|to)[\W_]+|x(?=\d))", "", tidy(name).casefold()))


def is_serial(names: Sequence[str]) -> bool:
    """Whether the names only count up, from 0 or from 1."""
    if not names or (first := tidy(names[0])) not in ("0", "1"):
        return False
    return all(tidy(name) == str(k) for k, name in enumerate(names, int(first)))


def index_states(
    cells: Iterable[str], request: Request, *, any_case: bool = False
) -> tuple[list[str], dict[str, int]]:
    """The states among `cells`, in order of appearance or of number, and the state of each spelling."""
    names = {cell: tidy(cell) for cell in dict.fromkeys(cells)}
    first_spelling: dict[str, str] = {}
    merged, apart = [], []
    for cell, name in names.items():
        first = first_spelling.setdefault(folded(name), name)
        # Case carries meaning in short codes, such as the genotypes AA, Aa and aa.
        if first != name and (any_case or len(set(folded(name))) > 2):
            names[cell] = first
            merged.append(name)
        elif first != name:
            apart.append(name)
    if merged:
        request.note(f"Names that differ only by case or spaces were taken as one state: {listed(merged)}.")
    if apart:
        request.note(f"Short names that differ only by case or spaces were kept apart: {listed(apart)}.")
    labels = list(dict.fromkeys(names.values()))
    request.check_states(len(labels))
    if all(re.fullmatch(r"-?\d{1,18}", label) for label in labels):
        labels.sort(key=int)
    position = {label: k for k, label in enumerate(labels)}
    return labels, {cell: position[name] for cell, name in names.items()}
