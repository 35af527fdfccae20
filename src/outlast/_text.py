"""Reads a distribution from its text. The text is parsed and never evaluated."""

import ast
import difflib
import inspect
import reprlib
from collections.abc import Callable
from typing import Any

from outlast import _families
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._compose.hot_standby import HotStandby
from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.distribution import Distribution
from outlast._lib.foreign_warnings import ignoring_warnings
from outlast._repair.pair import RepairablePair
from outlast._standby.cold_standby import ColdStandby
from outlast._standby.sum import Sum
from outlast._standby.warm_standby import WarmStandby

MAX_CHARACTERS = 200_000
_MAX_DEPTH = 24
_FAMILIES = [family for family in vars(_families).values() if isinstance(family, type)]
_COMPOSITIONS = [Mixture, Series, WeakestLink, HotStandby]
_MODELS = [ColdStandby, WarmStandby, Sum, RepairablePair, Bundle, BundleChain]
_MAKERS: dict[str, Callable[..., Distribution]] = {
    maker.__name__.lower(): maker for maker in _FAMILIES + _COMPOSITIONS + _MODELS
}
_WORDS = {"none": None, "inf": float("inf"), "nan": float("nan")}
_EXAMPLE = 'write it like "Weibull(2.2, 12000)"'


def parse_distributions(name: str, text: str) -> list[Distribution]:
    """From the text of one distribution, or of a list of them."""
    try:
        found = _value(_syntax(text), 0)
        items: list[Any] = found if isinstance(found, list) else [found]
        if not items or not all(isinstance(item, Distribution) for item in items):
            raise ValueError(f"that is not a distribution; {_EXAMPLE}")
    except (ValueError, TypeError) as error:
        shown = reprlib.Repr()
        shown.maxstring = 80
        raise ValueError(f"{name} {shown.repr(text)}: {error}") from None
    return items


def parse_distribution(name: str, text: str) -> Distribution:
    first, *others = parse_distributions(name, text)
    if others:
        raise ValueError(f"{name} must be one distribution, got a list of {len(others) + 1}")
    return first


def _syntax(text: str) -> ast.expr:
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"the text is longer than the limit of {MAX_CHARACTERS:,} characters")
    try:
        with ignoring_warnings():  # the compiler's, on odd text
            return ast.parse(" ".join(text.lower().split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"the text cannot be read; {_EXAMPLE}") from None


def _value(node: ast.expr, depth: int) -> object:
    if depth > _MAX_DEPTH:
        raise ValueError(f"the text is nested deeper than the limit of {_MAX_DEPTH}")
    match node:
        case ast.Constant(value=int() | float() | str() as constant):
            return constant
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, ast.Constant(int() | float() as number)):
            return -number if isinstance(sign, ast.USub) else number
        case ast.Name(id=word) if word in _WORDS:
            return _WORDS[word]
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item, depth + 1) for item in items]
        case ast.Call(func=ast.Name(id=family)):
            return _call(family, node, depth)
        case ast.Name(id=family) if family in _MAKERS:
            raise ValueError(f"the parameters are missing; write {_usage(family)}")
    raise ValueError(f"only distributions, numbers and lists are allowed; {_EXAMPLE}")


def _call(family: str, node: ast.Call, depth: int) -> Distribution:
    if family not in _MAKERS:
        close = difflib.get_close_matches(family[:40], _MAKERS, 1)
        hint = f" (did you mean {_MAKERS[close[0]].__name__}?)" if close else ""
        known = ", ".join(maker.__name__ for maker in _MAKERS.values())
        raise ValueError(f"unknown distribution{hint}; the known ones are {known}")
    arguments = [_value(argument, depth + 1) for argument in node.args]
    keywords = {str(keyword.arg): _value(keyword.value, depth + 1) for keyword in node.keywords}
    try:
        if len(keywords) < len(node.keywords):
            raise TypeError("a parameter is given twice")
        inspect.signature(_MAKERS[family]).bind(*arguments, **keywords)
    except TypeError as error:
        raise ValueError(f"{error}; write {_usage(family)}") from None
    return _MAKERS[family](*arguments, **keywords)


def _usage(family: str) -> str:
    parameters = inspect.signature(_MAKERS[family]).parameters.values()
    names = [p.name + ("=..." if p.kind is p.KEYWORD_ONLY else "") for p in parameters]
    return f"{_MAKERS[family].__name__}({', '.join(names)})"
