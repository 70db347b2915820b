"""The equations behind each page. They are part of the page, so they need no internet and print with it."""

from functools import cache
from typing import Any

from dash import html
from dash.development.base_component import Component
from latex2mathml.converter import convert

_Equation = tuple[str, str]

_CHAIN: _Equation = (
    "T holds the chances of one step from state j to state i, and p those of each start. After t steps, "
    "J is the chance of a start and an end together, and P that of an end.",
    r"M = T^t, \quad J_{ji} = p_j M_{ji}, \quad P_i = \sum\nolimits_j J_{ji}",
)
_RATES: _Equation = (
    "In continuous time Q holds rates of jumps, each of its rows adds up to 0, and t is any length of time.",
    r"M = e^{tQ}",
)
_POSTERIOR: _Equation = (
    "Looking back is Bayes' rule: R is the chance of the start j, given the end i.",
    r"R_{ij} = \frac{p_j M_{ji}}{P_i}",
)
_ENTROPIES: _Equation = (
    "The doubt left about the end (prediction), and about the start (retrodiction).",
    r"\langle S_T \rangle = -\sum\nolimits_{ji} J_{ji} \, \ln \, M_{ji} \\ "
    r"\langle S_R \rangle = -\sum\nolimits_{ji} J_{ji} \, \ln \, R_{ij}",
)
_SUCCESS: _Equation = (
    "How often the best guess of the end, and of the start, is right.",
    r"C_T = \sum\nolimits_j \max_i J_{ji}, \quad C_R = \sum\nolimits_i \max_j J_{ji}",
)
_LIFT: _Equation = (
    "A blind guess names the likeliest state without looking. Lift is what looking adds.",
    r"L_T = C_T - \max_i P_i, \quad L_R = C_R - \max_j p_j",
)
_GRADIENT: _Equation = (
    "G is the slope of an entropy S in each entry of T. Strengthening one link at the expense of the rest "
    "of its row changes S at the rate g.",
    r"G = \sum\nolimits_{k=0}^{t-1} (T^k)^{\top} \, \frac{\partial S}{\partial M} \, (T^{t-1-k})^{\top} \\ "
    r"g_{ji} = G_{ji} - \sum\nolimits_k G_{jk} T_{jk}",
)
_WALK: _Equation = (
    "The walk makes all those nudges at once, in steps of length h, down the slope (−) or up it (+). No "
    "chance may fall below 0. |λ| is the length of the path.",
    r"D_{ji} = g_{ji} - T_{ji} \sum\nolimits_k g_{jk} \\ T \to T \mp h \, \frac{D}{\| D \|}",
)
_EDIT: _Equation = (
    "An edit moves an amount a, at most δ, from one link out of state j to another.",
    r"T_{jk} \to T_{jk} - a, \quad T_{ji} \to T_{ji} + a",
)
_BUDGET: _Equation = (
    "A budget b lets every link that is not locked move, while each row stays a set of chances. "
    "w is a link's price, which is 1 unless it is set.",
    r"\sum\nolimits_{ji} w_{ji} \, (T'_{ji} - T_{ji})^2 \le b^2",
)
_RELATIVE: _Equation = (
    "A relative cost weighs each change against the size of its link, over the n states.",
    r"\frac{1}{n} \sum\nolimits_{ji} T'_{ji} \, \ln \, \frac{T'_{ji}}{T_{ji}} \le b",
)
_SCHEDULE: _Equation = (
    "A schedule has a matrix of its own for each step.",
    r"M = T_1 \, T_2 \cdots T_t",
)
_ESTIMATE: _Equation = (
    "A chain from data takes its chances from N, the counts of the steps seen.",
    r"T_{ji} = \frac{N_{ji}}{\sum\nolimits_k N_{jk}}",
)
_HOPS: _Equation = (
    "The particle starts on level k as at temperature T₀. At T₁ it hops up or down, and otherwise stays.",
    r"p_k \propto e^{-E_k / T_0} \\ T_{k,k+1} = \frac{1}{2} e^{-(E_{k+1} - E_k) / T_1}, \quad "
    r"T_{k,k-1} = \frac{1}{2}",
)
_POTENTIAL: _Equation = (
    "A potential moves each level by its mean over that level's wave ψ, so u is the shape of unit size that "
    "lowers an entropy S fastest. The well becomes V + λu.",
    r"U(x) = -\sum\nolimits_k \frac{\partial S}{\partial E_k} \, |\psi_k(x)|^2, \quad u = \frac{U}{\| U \|}",
)
_BEST_POTENTIAL: _Equation = (
    "The best potential v of size λ climbs the target C itself. Its slope has the waves of the changed well.",
    r"\frac{\delta C}{\delta v(x)} = \sum\nolimits_k \frac{\partial C}{\partial E_k} \, |\psi_k(x)|^2, "
    r"\quad \| v \| \le \lambda",
)

_EQUATIONS = {
    "Network": (_CHAIN, _RATES, _POSTERIOR, _ENTROPIES, _SUCCESS, _GRADIENT, _WALK),
    "Quantum": (_HOPS, _CHAIN, _POSTERIOR, _ENTROPIES, _SUCCESS, _LIFT, _POTENTIAL, _BEST_POTENTIAL),
    "Analyse": (_ESTIMATE, _CHAIN, _RATES, _POSTERIOR, _ENTROPIES, _SUCCESS, _LIFT),
    "Improve": (_CHAIN, _RATES, _SUCCESS, _LIFT, _EDIT, _BUDGET, _RELATIVE, _SCHEDULE),
    "Learn": (_CHAIN, _POSTERIOR, _ENTROPIES, _SUCCESS, _GRADIENT, _WALK),
}


@cache
def _mathml(latex: str) -> str:
    return convert(latex, display="block")


def formula(latex: str, **named: str) -> Component:
    """Dash has no MathML components, so assets/js/core/formulas.js puts the markup in place."""
    markup: dict[str, Any] = {"data-mathml": _mathml(latex), **named}
    return html.Div(className="formula", disable_n_clicks=True, **markup)


def equations_of(page: str) -> Component:
    items = [
        html.Div([html.P(words), *map(formula, lines.split(r" \\ "))]) for words, lines in _EQUATIONS[page]
    ]
    return html.Div(items, className="equations")
