"""The names of states, and the spellings that count as one."""

import re
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np

from inference_core.basics import Indices
from inference_core.files.numbers import BLANKS, MISSING
from inference_core.files.request import Request, listed
from inference_core.files.table import Column

_GUARDED = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
_TOTAL = re.compile(
    r"((grand|row|col|column)[ _.]?)?(totals?|sums?|all|overall|mean|margin|σ|∑|summe|gesamt|totale"
    r"|totaal|somme|suma|итого|всего|合計|合计):?( ?\(?\d{4}\)?)?"
)
_PRIOR = re.compile(r"prior|(prior|initial|start|starting)[ _.]?(distribution|probability|probabilities)|p0")
_WHOLE = re.compile(r"-?(\d+\.0*|\d(\.\d+)?[eE]\+?\d\d?)")
NO_OBSERVATION = MISSING - {"none"} | {".", "nat"}
YES = frozenset({"1", "1.0", "yes", "y", "true", "t", "x", "ja", "oui", "sí", "si", "sim", "wahr", "vrai"})
NO = frozenset({"0", "0.0", "no", "n", "false", "f", "nein", "nee", "non", "não", "falsch", "faux"})
NO |= MISSING | NO_OBSERVATION | BLANKS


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
    if name.isascii() and (name.isdigit() or name.isidentifier()):
        return name
    name = " ".join(unicodedata.normalize("NFC", unguarded(name)).split())
    return str(int(float(name))) if _WHOLE.fullmatch(name) and float(name).is_integer() else name


def folded(name: str) -> str:
    return _loose(tidy(name))


def _loose(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace(" ", "").removesuffix(".")


def skeleton(name: str) -> str:
    """What is left of a name after R has mangled it, or "from" or "to" was put before it."""
    return re.sub(r"[\W_]+", "", re.sub(r"^((from|to)[\W_]+|x(?=\d))", "", tidy(name).casefold()))


def is_serial(names: Sequence[str]) -> bool:
    """Whether the names only count up, from 0 or from 1."""
    if not names or (first := tidy(names[0])) not in ("0", "1"):
        return False
    return all(tidy(name) == str(k) for k, name in enumerate(names, int(first)))


def index_states(texts: list[str], request: Request, *, any_case: bool = False) -> tuple[list[str], Indices]:
    """The states among distinct `texts`, in order of appearance or of number, and the state of each."""
    request.check_spellings(len(texts))
    names = list(map(tidy, texts))
    numbered = all(name.removeprefix("-").isdecimal() and len(name) < 19 for name in names)
    states, labels = Column(names if numbered else one_spelling(names, "state", request, any_case)).coded
    request.check_states(len(labels))
    if not numbered:
        return labels, states
    order = np.argsort(list(map(int, labels)), kind="stable")
    return [labels[k] for k in order.tolist()], np.argsort(order)[states]


def one_spelling(names: list[str], what: str, request: Request, any_case: bool = False) -> list[str]:
    if len(set(keys := list(map(_loose, names)))) == len(keys) or request.options.letter_case == "keep":
        return names
    any_case = any_case or request.options.letter_case == "ignore"
    first = dict(zip(reversed(keys), reversed(names), strict=True))
    variants = {name: key for name, key in zip(names, keys, strict=True) if first[key] != name}
    # Case carries meaning in short codes, such as the genotypes AA, Aa and aa.
    merged = {name: first[key] for name, key in variants.items() if any_case or len(set(key)) > 2}
    if merged:
        request.note(f"Names that differ only by case or spaces were taken as one {what}: {listed(merged)}.")
    if apart := [name for name in variants if name not in merged]:
        request.note(f"Short names that differ only by case or spaces were kept apart: {listed(apart)}.")
    return [merged.get(name, name) for name in names]


def missing_marks(
    texts: list[str], request: Request, *, usual: bool = True, marks: Collection[str] = NO_OBSERVATION
) -> set[str]:
    """Which of `texts` stand for no observation: empty ones, the user's marks, and `marks` in any case."""
    told = {tidy(mark) for mark in request.options.missing or ()}
    found = [text for text in texts if tidy(text) in told] if told else []
    if usual and request.options.missing != []:
        customary = [text for text in texts if len(text) < 5 and text.lower() in marks]
        customary += [text for text in texts if text in ("#NULL!", "#VALUE!", "#DIV/0!", "#REF!")]
        if any(map(str.isdecimal, texts[:30])):  # Stata's .a to .z
            customary += [text for text in texts if len(text) == 2 and text[0] == "." and text[1].islower()]
        elif request.stated.has_null:
            customary = []
        if customary == ["NA"] and all(re.fullmatch("([A-Z]{2})?", text) for text in texts):
            request.note("'NA' was taken as a state, since the other states are two-letter codes too.")
        else:
            found += customary
    if found:
        in_full = f"Read as a missing observation: {listed(found)}."
        own = any(tidy(text) in told for text in found)
        request.note("The chosen marks were read as missing observations." if own else in_full, in_full)
    return {*found, ""}
