"""A plan's edits as a person would say them. The command, the page and a report all show these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from inference_core.chains.chain import Chain
from inference_core.chains.estimation import unit_weight
from inference_core.display import printable
from inference_core.numerics.storage import row_sums
from inference_core.plans.result.edit import Edit

_EVIDENCE = "These steps were seen {:,.0f} and {:,.0f} times in {:,.0f}."
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


@dataclass(frozen=True)
class Instruction:
    """All the edits of a plan that make one transfer.

    Attributes
    ----------
    edit : Edit
        With their amounts and gains added up.
    places : tuple of int
        Where they are among the plan's edits.
    template : str
        `text`, with {row}, {source} and {destination} in place of the names of the states.
    text : str
        Such as "Of 100 cases in cart, send 8 fewer to home and 8 more to payment."
    evidence : str
        How often the links lowered and raised were seen; empty without counts.
    """

    edit: Edit
    places: tuple[int, ...]
    template: str
    text: str
    evidence: str


@dataclass(frozen=True)
class Move:
    """One instruction, or a swap: several that send cases opposite ways between the same two states."""

    instructions: tuple[Instruction, ...]

    @property
    def is_swap(self) -> bool:
        return len(self.instructions) > 1

    @property
    def gain(self) -> float:
        return sum(each.edit.gain for each in self.instructions)

    @property
    def text(self) -> str:
        return " ".join(each.text for each in self.instructions)


def moves_of(chain: Chain, edits: Sequence[Edit]) -> tuple[Move, ...]:
    """In the order of their first edits. `chain` is the one before the change."""
    repeats: dict[Edit, list[int]] = {}
    for place, edit in enumerate(edits):
        repeats.setdefault(replace(edit, amount=0, gain=0), []).append(place)
    counts, ways = chain.counts, {(edit.source, edit.destination) for edit in edits}
    totals, unit = None if counts is None else row_sums(counts), unit_weight(chain)
    groups: dict[object, list[Instruction]] = {}
    for edit, places in repeats.items():
        amount, gain = (sum(getattr(edits[k], name) for k in places) for name in ("amount", "gain"))
        ends = {name: getattr(edit, name) for name in ("row", "source", "destination")}
        names = {name: printable(chain.labels[state]) for name, state in ends.items()}
        template = _rate_template(edit, amount) if chain.continuous else _template(edit, amount)
        template += f", in {in_words(len(places))} edits." if len(places) > 1 else "."
        for name in (name for name, label in names.items() if label.isdigit()):
            template = template.replace(f"{{{name}}}", f"state {{{name}}}")
        evidence = ""
        if counts is not None and totals is not None:
            seen = counts[edit.row, edit.source], counts[edit.row, edit.destination], totals[edit.row]
            evidence = _EVIDENCE.format(*(each / unit for each in seen))
        merged = replace(edit, amount=amount, gain=gain)
        swapped = (edit.destination, edit.source) in ways
        groups.setdefault(frozenset((edit.source, edit.destination)) if swapped else edit, []).append(
            Instruction(merged, tuple(places), template, template.format(**names), evidence)
        )
    return tuple(Move(tuple(group)) for group in groups.values())


def in_words(count: int) -> str:
    return _NUMBERS[count - 1] if 0 < count <= len(_NUMBERS) else f"{count:,}"


def _template(edit: Edit, amount: float) -> str:
    cases = next((10**power for power in range(2, 16) if amount * 10**power >= 0.1), 10**16)
    number = f"{amount * cases:.2g}" if amount * cases < 10 else f"{amount * cases:.0f}"
    fewer = f"keep {number} fewer there" if edit.source == edit.row else f"send {number} fewer to {{source}}"
    more = f"{'send ' * (edit.source == edit.row)}{number} more to {{destination}}"
    more = f"keep {number} more in {{row}}" if edit.destination == edit.row else more
    opening = f"At step {edit.step + 1}, of" if hasattr(edit, "step") else "Of"
    return f"{opening} {cases:,} cases in {{row}}, {fewer} and {more}"


def _rate_template(edit: Edit, amount: float) -> str:
    if edit.source == edit.row:
        return f"Raise the rate from {{row}} to {{destination}} by {amount:.3g}"
    raising = "" if edit.destination == edit.row else ", and raise that to {destination} by as much"
    return f"Lower the rate from {{row}} to {{source}} by {amount:.3g}{raising}"
