"""Dataclass fields whose value may be worked out on first use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")


@dataclass(frozen=True)
class Later(Generic[Value]):
    compute: Callable[[], Value]


class Deferrable(Generic[Value]):
    """A field with a default, which takes a value or a `Later` and always reads as the value."""

    def __init__(self, default: Value | Later[Value]) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: Any, value: Value | Later[Value]) -> None:
        instance.__dict__[self._name] = value

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return cast(Value, self._default)
        value = instance.__dict__[self._name]
        if isinstance(value, Later):
            value = instance.__dict__[self._name] = value.compute()
        return cast(Value, value)
