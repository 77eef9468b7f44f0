"""Translates the SDK's errors: Ctrl-C becomes KeyboardInterrupt, and the API token is redacted."""

import traceback
from contextlib import suppress
from itertools import pairwise
from typing import Any
from urllib.parse import quote


def substitute_for(error: Exception, client: Any) -> BaseException | None:
    """Return what to raise in place of an error, or None if it can pass as it is."""
    # This is how the SDK reports Ctrl-C during a request.
    if isinstance(error, RuntimeError) and str(error).startswith("KeyboardInterrupt"):
        return KeyboardInterrupt()

    token = getattr(client, "token", None)
    if not isinstance(token, str) or not token.strip():
        return None
    spellings = (token.strip(), quote(token.strip(), safe=""))

    def redact(text: str) -> str:
        for spelling in spellings:
            text = text.replace(spelling, "[redacted]")
        return text

    chain: list[BaseException] = [error]
    for link in chain:
        for earlier in link.__cause__, link.__context__:
            if earlier is not None and not any(earlier is seen for seen in chain):
                chain.append(earlier)
    shown = "".join(repr(link) + "".join(traceback.format_exception(link)) for link in chain)
    if redact(shown) == shown:
        return None

    # Fresh exceptions, since an old one may also hold the token in its attributes and frames.
    copies = [_with_message(type(link), redact(str(link))) for link in chain]
    for later, cause in pairwise(copies):
        later.__cause__ = cause
    return copies[0]


def _with_message(kind: type[BaseException], message: str) -> BaseException:
    """Return an exception of this type, or a RuntimeError if a message alone cannot make one."""
    with suppress(Exception):
        return kind(message)
    return RuntimeError(f"{kind.__name__}: {message}")
