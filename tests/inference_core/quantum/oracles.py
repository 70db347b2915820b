"""Independent routes to the quantum results: closed forms, the paper's shooting, and 400-digit arithmetic."""

import mpmath
import numpy as np
from scipy.fft import dct

POTENTIALS = {
    "harmonic": lambda x: x**2 / 2,
    "box": lambda x: 0 * x,
    "quartic": lambda x: x**4 / 64,
    "double": lambda x: (x**2 - 8) ** 2 / 16,
    "morse": lambda x: 50 * (1 - np.exp(-x / 6)) ** 2,
}
SPECTRA = {
    "harmonic": lambda k: k + 0.5,
    "box": lambda k: (np.pi * (k + 1) / 12) ** 2 / 2,
    "morse": lambda k: 5 / 3 * (k + 0.5) - (k + 0.5) ** 2 / 72,
}
# Wide enough for 30 levels.
SPANS = {"harmonic": (-12, 12), "box": (-6, 6), "quartic": (-9, 9), "double": (-8, 8), "morse": (-7, 22)}


def hermite_densities(levels, x):
    waves = [0 * x, np.pi**-0.25 * np.exp(-(x**2) / 2)]
    for k in range(1, levels):
        waves.append(np.sqrt(2 / k) * x * waves[-1] - np.sqrt((k - 1) / k) * waves[-2])
    return np.array(waves[1:]) ** 2


def morse_density(k, x):
    """From Laguerre's polynomials, for the well 50 (1 − exp(−x/6))²."""
    with mpmath.workdps(60):
        z, order = 120 * mpmath.exp(-mpmath.mpf(x) / 6), 119 - 2 * k
        norm = mpmath.factorial(k) * order / mpmath.factorial(119 - k) / 6
        return float(norm * z**order * mpmath.exp(-z) * mpmath.laguerre(k, order, z) ** 2)


def shoot(potential, span, levels, highest, steps=3000):
    """The paper's method: integrate across the well at a trial energy, and bisect on the sign changes of ψ.

    Numerov's rule errs as the fourth power of the step, so two step sizes are extrapolated.
    """

    def with_steps(count):
        x, step = np.linspace(*span, count + 1, retstep=True)
        values, wanted = potential(x), np.arange(levels)[:, None]
        low, width = np.full((levels, 1), values.min()), highest - values.min()
        while width > 1e-8:
            width /= 16
            curvature = step**2 / 6 * (values[1:-1, None, None] - (low + width * np.arange(1, 16)))
            ratios = (2 + 10 * curvature) / (1 - curvature)
            for i in range(1, len(ratios)):
                ratios[i] -= 1 / ratios[i - 1]
            low += width * ((ratios < 0).sum(axis=0) <= wanted).sum(axis=1, keepdims=True)
        return low[:, 0] + width / 2

    return (16 * with_steps(steps) - with_steps(steps // 2)) / 15


def galerkin(potential, span, size=400):
    """Energies in a plain sine basis, with the potential's matrix integrated on four times the points."""
    width, modes = span[1] - span[0], np.arange(1, size + 1)
    points = 4 * size
    cosines = dct(potential(span[0] + width * (np.arange(points) + 0.5) / points)) / (2 * points)
    matrix = cosines[np.abs(modes[:, None] - modes)] - cosines[modes[:, None] + modes]
    return np.linalg.eigvalsh(matrix + np.diag((np.pi * modes / width) ** 2 / 2))


def _precise_entropy(gaps, prior_gaps, quench, t, goal):
    n = len(gaps) + 1
    matrix = mpmath.zeros(n)
    for k, gap in enumerate(gaps):
        matrix[k, k + 1], matrix[k + 1, k] = mpmath.exp(-gap / quench.final_temperature) / 2, 0.5
    for k in range(n):
        matrix[k, k] = 1 - sum(matrix[k, :])
    power = matrix**t
    weights = [mpmath.exp(-mpmath.fsum(prior_gaps[:k]) / quench.initial_temperature) for k in range(n)]
    joint = mpmath.diag(weights) * power / sum(weights)
    final = [sum(joint[:, i]) for i in range(n)]
    return -mpmath.fsum(
        joint[j, i] * mpmath.log(power[j, i] if goal == "prediction" else joint[j, i] / final[i])
        for j, i in np.ndindex(n, n)
        if joint[j, i]
    )


def precise_gap_slopes(quench, t, goal, prior_shift):
    """∂S/∂(E_{k+1} − E_k) by finite differences of the definition."""
    with mpmath.workdps(400):
        gaps, step = [mpmath.mpf(gap) for gap in np.diff(quench.energies)], mpmath.mpf(10) ** -30
        entropy = _precise_entropy(gaps, gaps, quench, t, goal)
        nudged = [[gap + step * (m == k) for m, gap in enumerate(gaps)] for k in range(len(gaps))]
        entropies = [_precise_entropy(new, new if prior_shift else gaps, quench, t, goal) for new in nudged]
        return np.array([float((changed - entropy) / step) for changed in entropies])
