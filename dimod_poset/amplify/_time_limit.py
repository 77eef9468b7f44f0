"""A time limit that holds on a client for one call."""

import numbers
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

# The SDK's clients name this setting in four ways, in mixed units, but all take a timedelta.
_TIME_LIMIT_NAMES = ("time_limit_ms", "time_limit_sec", "time_limit", "timeout")


def as_duration(seconds: object) -> timedelta:
    """Check a caller's `time_limit`."""
    if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real):
        raise TypeError(f"time_limit must be a number of seconds, not {type(seconds).__name__}")
    with suppress(OverflowError):
        # A timedelta counts microseconds, and the SDK's own counter wraps on absurd limits.
        if 1e-6 <= float(seconds) <= 1e9:
            return timedelta(seconds=float(seconds))
    raise ValueError(f"time_limit must be positive, from 1e-6 to 1e9 seconds, not {seconds}")


@contextmanager
def time_limited(client: Any, limit: timedelta | None) -> Iterator[None]:
    """Set the client's time limit, and put the old one back on the way out."""
    if limit is None:
        yield
        return
    settings = getattr(client, "parameters", None)
    name = next((name for name in _TIME_LIMIT_NAMES if hasattr(settings, name)), None)
    refusal = f"{type(client).__name__} cannot take time_limit={limit.total_seconds():g}"
    if name is None:
        raise ValueError(f"{refusal}: its parameters have none of {', '.join(_TIME_LIMIT_NAMES)}")

    previous = getattr(settings, name)
    try:
        setattr(settings, name, limit)
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError(f"{refusal}: {error}") from error
    try:
        if getattr(settings, name) == timedelta(0):
            raise ValueError(f"{refusal}: its {name} rounds that down to zero")
        yield
    finally:
        setattr(settings, name, previous)
        # Some clients store a float and truncate it when read, losing a microsecond on each trip.
        if isinstance(previous, timedelta) and getattr(settings, name) != previous:
            setattr(settings, name, previous + timedelta(microseconds=1))
