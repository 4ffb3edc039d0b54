"""A cache that is bounded by the size of what it holds."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Recent(Generic[Key, Value]):
    def __init__(self, room: int) -> None:
        self._room, self._lock = room, threading.Lock()
        self._entries: OrderedDict[Key, tuple[Value, int]] = OrderedDict()

    def get(self, key: Key, make: Callable[[], Value], size_of: Callable[[Value], int]) -> Value:
        """`make` runs outside the lock, so threads can make different entries at once."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = make()
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value, size_of(value)
                self._room -= size_of(value)
            while self._room < 0:
                self._room += self._entries.popitem(last=False)[1][1]
        return value
