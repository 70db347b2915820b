"""A formula such as "x^2/2 + cos(2x)". It becomes a tree of the operations listed here, and is never run."""

import ast
import re
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError

MAX_LENGTH, MAX_DEPTH = 200, 12
_FUNCTIONS = {
    name: getattr(np, name)
    for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
_CONSTANTS = {"pi": np.pi, "e": np.e}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_TYPESET = str.maketrans("−–×·÷⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "--**/0123456789-")
_TOKEN = re.compile(r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|[a-z_]+|\*\*|\S", re.ASCII)
_ALLOWED = f"Use x, numbers, pi, e, + - * / ^, brackets and {', '.join(_FUNCTIONS)}."
_TOO_DEEP = f"The formula is nested too deeply: the limit is {MAX_DEPTH} levels."


def parsed(text: str) -> Callable[[Array], Array]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula is too long: {len(text):,} characters, and the limit is {MAX_LENGTH}.")
    tokens = list(_tokens(text))
    if not tokens:
        raise InputError("The formula is empty. Try x^2/2 + x^4/10.")
    depths = list(accumulate((token == "(") - (token == ")") for token in tokens))
    if max(depths) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if min(depths) < 0 or depths[-1]:
        raise InputError("The formula's brackets do not pair up.")
    try:
        return _function(ast.parse(" ".join(tokens), mode="eval").body, 0)
    except SyntaxError:
        raise InputError("The formula has an operation with nothing to act on, or one is missing.") from None


def _tokens(text: str) -> Iterator[str]:
    """Listed names, numbers and signs only, with the * that a product such as 2x leaves out."""
    text = re.sub(r"^\s*[vu]\s*(\(x\))?\s*=", "", " ".join(text.lower().split()))
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0> ", text).translate(_TYPESET).replace("π", " pi ")
    last, ended, dividing = "", False, [False]
    for match in _TOKEN.finditer(re.sub(r"\|([^|]+)\|", r" abs(\1)", text)):
        token = {"^": "**", "ln": "log"}.get(match[0], match[0])
        named = token == "x" or token in _CONSTANTS
        if not (match["number"] or named or token in (*_FUNCTIONS, *"+-*/()", "**")):
            raise InputError(f"A formula cannot hold {token[:20]!r}. {_ALLOWED}")
        if last in _FUNCTIONS and token != "(":
            raise InputError(f"{last} needs brackets, as in {last}(2x).")
        if ended and (named or token == "(" or token in _FUNCTIONS):
            if dividing[-1]:
                raise InputError(
                    "A product after / can be read in two ways. Write (1/2)x or 1/(2x), not 1/2x."
                )
            yield "*"
        if token in "()":
            dividing = [*dividing, False] if token == "(" else dividing[:-1] or [False]
        elif ended and token in "+-*/":
            dividing[-1] = token == "/"
        yield repr(min(float(token), 1e308)) if match["number"] else token
        last, ended = token, bool(match["number"]) or named or token == ")"


def _function(node: ast.expr, depth: int) -> Callable[[Array], Any]:
    if depth > 2 * MAX_DEPTH:  # signs and powers nest without brackets
        raise InputError(_TOO_DEEP)
    match node:
        case ast.Name("x"):
            return lambda x: x
        case ast.Name(name) if name in _CONSTANTS:
            return lambda _x: _CONSTANTS[name]
        case ast.Constant(number):
            return lambda _x: number
        case ast.BinOp(left, operator, right):
            operation, parts = (
                _OPERATORS[type(operator)],
                [_function(left, depth), _function(right, depth + 1)],
            )
        case ast.UnaryOp(sign, operand):
            operation, parts = _OPERATORS[type(sign)], [_function(operand, depth + 1)]
        case ast.Call(ast.Name(name), [argument], []):
            operation, parts = _FUNCTIONS[name], [_function(argument, depth + 1)]
        case _:
            raise SyntaxError
    return lambda x: operation(*[part(x) for part in parts])
