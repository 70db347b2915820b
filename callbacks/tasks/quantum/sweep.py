"""The Quantum page's sweep, in which each cell has its own extremal potential."""

from collections.abc import Mapping
from typing import Any

from callbacks.tasks.quantum.fields import chosen_quench
from callbacks.tasks.shared.sweeps import PageSweep, sweep_task
from inference_core import Finding
from inference_core.basics import Goal
from inference_core.quantum import truncation
from inference_core.sweeps import Study
from layouts.settings.exploring import SweepGrid
from layouts.settings.quantum import SWEPT, FieldChoice, QuenchChoice, SignedStrength


class QuantumSweepQuestion(SweepGrid, QuenchChoice, FieldChoice):
    lam: SignedStrength = 1.0


class QuantumSweep(PageSweep[QuantumSweepQuestion]):
    names = tuple(SWEPT)

    def study(self, goal: Goal, swept: Mapping[str, list[Any]], seeds: range) -> Study:
        case = self.case(swept)
        settings = {"t": case.t, "lam": swept.get("lam", case.lam)}
        return Study(chosen_quench(case), goal, settings, options={"prior_shift": case.prior == "follows"})

    def cautions(self) -> list[Finding]:
        worst = {name: [min(values)] if name == "levels" else values for name, values in self.axes.items()}
        note = truncation(chosen_quench(self.case(worst))).note
        return [Finding("truncation", f"At worst: {note}")] if note else []


QUANTUM_SWEEP = sweep_task("quantum_sweep", QuantumSweepQuestion, QuantumSweep)
