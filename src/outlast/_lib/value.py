"""Immutable objects that are what their constructor's arguments say."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn


class Value(ABC):
    @abstractmethod
    def _arguments(self) -> dict[str, Any]:
        """The keywords that make this object again. All are hashable."""

    def _set(self, **attributes: object) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; make a new one to change {name}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; {name} cannot be deleted")

    def __repr__(self) -> str:
        arguments = ", ".join(
            f"{name}={list(value) if isinstance(value, tuple) else value!r}"
            for name, value in self._arguments().items()
        )
        return f"{type(self).__name__}({arguments})"

    def _brief(self) -> str:
        text = repr(self)
        return text if len(text) <= 120 else text[:116] + " ..."

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        return self is other or self._arguments() == other._arguments()

    def __hash__(self) -> int:
        if (known := self.__dict__.get("_hash")) is None:  # lives are keys, many times over
            known = self.__dict__["_hash"] = hash((type(self), *self._arguments().values()))
        return int(known)

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        # A pickle names only the public class and its arguments, so later releases open it.
        return partial(type(self), **self._arguments()), ()
