"""The Quantum page as a script."""

from callbacks.cache.store import Store
from callbacks.tasks.quantum.fields import chosen_field, chosen_quench, field_operations
from callbacks.tasks.quantum.sweep import QuantumSweep, QuantumSweepQuestion
from callbacks.tasks.shared.scripts import Name, ScriptAnswer, call, script, sweep_lines
from callbacks.tasks.task import Task, negligible
from callbacks.time_estimates import seconds
from inference_core import Quench, best_potential, extremal_potential
from inference_core.basics import Progress
from inference_core.quantum import drawn_potential
from layouts.settings.quantum import MAX_STRENGTH, SWEPT, QuenchAtStrength


def _field_line(question: QuenchAtStrength) -> str:
    problem = (Name("quench"), Name("t"), question.goal)
    if question.shape == "best":
        return call("field = ", best_potential, *problem, strength=question.strength, target=question.target)
    if question.shape == "drawn":
        heights = list(map(int, question.heights.split("_")))
        return call("field = ", drawn_potential, Name("quench.well"), heights)
    return call("field = ", extremal_potential, *problem, prior_shift=question.prior == "follows")


def _script(question: QuenchAtStrength, store: Store, progress: Progress) -> ScriptAnswer:
    quench = chosen_quench(question)
    making = [
        call("quench = ", Quench, question.initial, question.final, levels=quench.levels, well=quench.well),
        f"t = {question.t}",
    ]
    if not chosen_field(question, store, progress)[0]:
        flat = "before = measure(apply_field(quench, np.zeros_like, 0).chain, t)"
        return script("Quantum", making, [flat, "print(before)  # these settings give no potential"])
    responding = [
        _field_line(question) + "  # field(x) is u(x)",
        "before = measure(apply_field(quench, field, 0).chain, t)",
        f"changed = apply_field(quench, field, {question.lam!r})",
        "after = measure(changed.chain, t)",
        f"strengths = np.linspace({-MAX_STRENGTH:g}, {MAX_STRENGTH:g}, 21)",
        "responses = [vars(measure(apply_field(quench, field, lam).chain, t)) for lam in strengths]",
        "curves = pd.DataFrame(responses, index=strengths)  # entropy and success against λ",
        'print(before, after, changed.energies, curves, sep="\\n\\n")',
    ]
    return script("Quantum", making, responding)


def _seconds(question: QuenchAtStrength, store: Store) -> float:
    return seconds(field_operations(question, store))


def _sweep_script(question: QuantumSweepQuestion, store: Store, _progress: Progress) -> ScriptAnswer:
    axes = QuantumSweep(question, store).axes
    held = {name: getattr(question, name) for name in SWEPT} | {"well": chosen_quench(question).well}
    names = {"initial": "initial_temperature", "final": "final_temperature"}
    settings = {names.get(name, name): value for name, value in (axes | held | axes).items()}
    settings["options"] = {"prior_shift": False} if question.prior == "held" else None
    return script("Quantum", sweep_lines("Quench", question.goals, 1, settings))


SWEEP_SCRIPT = Task("quantum_sweep_script", QuantumSweepQuestion, _sweep_script, negligible)
QUANTUM_SCRIPT = Task("quantum_script", QuenchAtStrength, _script, _seconds)
