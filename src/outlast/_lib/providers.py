"""Lets a low layer call a function of a higher one, which it must not import.

The package's `__init__` says which function has which role. Its module loads at the first call.
"""

from typing import Any

_FUNCTIONS: dict[str, str] = {}


def register(**functions: str) -> None:
    """Each as "module:name"."""
    _FUNCTIONS.update(functions)


def call(role: str, *arguments: object) -> Any:
    from pkgutil import resolve_name

    return resolve_name(_FUNCTIONS[role])(*arguments)
