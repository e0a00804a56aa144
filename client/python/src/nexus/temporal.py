"""Times that are finer than a microsecond, which `datetime` cannot hold."""

import datetime as dt
import re
from typing import Any, SupportsIndex, TypeVar

Precise = TypeVar("Precise", "DateTime", "Time")


def _with_nanosecond(kind: type[Precise], state: tuple[Any, ...], nanosecond: int) -> Precise:
    value = kind(*state)
    value.nanosecond = nanosecond
    return value


def _lengthened(text: str, nanosecond: int) -> str:
    return re.sub(r"\.\d{6}", lambda fraction: f"{fraction[0]}{nanosecond:03}", text, count=1)


class DateTime(dt.datetime):
    """Like pandas' Timestamp, it has a `nanosecond` from 0 to 999, which is sent back with it.

    Comparisons and arithmetic ignore that.
    """

    nanosecond = 0

    def isoformat(self, sep: str = "T", timespec: str = "auto") -> str:
        if timespec != "auto" or not self.nanosecond:
            return super().isoformat(sep, timespec)
        return _lengthened(super().isoformat(sep, "microseconds"), self.nanosecond)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return _with_nanosecond, (DateTime, super().__reduce_ex__(protocol)[1], self.nanosecond)


class Time(dt.time):
    """A time of day with a `nanosecond`, as in `DateTime`."""

    nanosecond = 0

    def isoformat(self, timespec: str = "auto") -> str:
        if timespec != "auto" or not self.nanosecond:
            return super().isoformat(timespec)
        return _lengthened(super().isoformat("microseconds"), self.nanosecond)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return _with_nanosecond, (Time, super().__reduce_ex__(protocol)[1], self.nanosecond)


def keeping_nanos(value: dt.datetime | dt.time, nanos: int) -> dt.datetime | dt.time:
    """`value` has all but the last three digits of `nanos`. If those are 0, it is returned."""
    if nanos % 1000 == 0:
        return value
    # Protocol 4 is the first that keeps `fold`.
    state: Any = value.__reduce_ex__(4)[1]
    if isinstance(value, dt.datetime):
        return _with_nanosecond(DateTime, state, nanos % 1000)
    return _with_nanosecond(Time, state, nanos % 1000)
