"""The backtest of a model with memory, which is fitted anew without each fold."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from inference_core.basics import Goal, Mask, Progress, portion
from inference_core.chains.chain import Chain, replaced
from inference_core.chains.evidence import Evidence
from inference_core.memory.fitting import refit
from inference_core.validation.cross_validation import CrossValidation, Tested
from inference_core.validation.folds import Fold
from inference_core.validation.from_sequences import Later, SequenceCheck, clear_leads

# A fit costs far more than a count, so there are fewer folds; and two where half the steps fit as well.
_REFITS, _AMPLE_STEPS, _AMPLE_FOR_A_LINK = 5, 40_000, 100
#: Gets the function that makes the fits, and may answer from a cache instead.
Keep: TypeAlias = Callable[[Callable[[], list[Chain]]], list[Chain]]


class ModelCheck(SequenceCheck):
    """The same folds and fits serve every t."""

    def __init__(self, model: Chain, final: Mask, seed: int, keep: Keep) -> None:
        super().__init__(model, final, seed)
        self._model, self._keep, self._plain = model, keep, SequenceCheck(model, final, seed)
        ample = max(_AMPLE_STEPS, _AMPLE_FOR_A_LINK * model.link_count * model.substates)
        halves = self._runs.weight @ self._runs.length > ample and self.case_count > _AMPLE_FOR_A_LINK
        self._validation = CrossValidation(
            self._states, self._n, self._units(1), seed, 2 if halves else _REFITS
        )

    def validation(self, t: int) -> CrossValidation:
        return self._validation

    def test(self, t: int, goal: Goal, samples: int | None, progress: Progress) -> Tested:
        if not self._validation.models and len(self._validation.folds) > 1:
            self._validation.models = self._keep(lambda: self._fits(portion(progress, 0, 0.9)))
            return super().test(t, goal, samples, portion(progress, 0.9, 1))
        return super().test(t, goal, samples, progress)

    def _fits(self, progress: Progress) -> list[Chain]:
        """From scratch, since a fit that set out from the model would remember the fold."""
        whole, folds, fits = Fold(self._states, self._units(1)), self._validation.folds, list[Chain]()
        sequences = replace(whole.sequences, survey=self._sequences.survey)
        for k, fold in enumerate(folds):
            weights = sequences.weights.copy()
            weights[np.searchsorted(whole.units.first, fold.units.first)] -= fold.units.weight
            rest = replace(sequences, weights=weights).take(np.flatnonzero(weights))
            report = portion(progress, k / len(folds), (k + 1) / len(folds))
            fit = refit(self._model, rest, warm=False, seed=self._seed, progress=report)
            fits.append(replaced(fit, evidence=Evidence()))
        return fits

    def later(self, t: int, goal: Goal, success: float, samples: int | None) -> Later | None:
        """That of the plain chain, which shows a change as well and needs no further fit."""
        plain = self._plain.test(t, goal, samples, lambda _: None).scores.rate("chain")
        return self._plain.later(t, goal, plain, samples)

    def shows_memory(
        self, t: int, goal: Goal, found: Tested, later: Later | None, samples: int | None
    ) -> bool:
        """Only what the model misses."""
        return bool(clear_leads(found, None))
