"""Keeps users' text from acting as terminal commands."""

import sys
import unicodedata

_BIDI_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str, keep: str = "") -> str:
    """`text` with control characters, other than those in `keep`, spelled as escapes."""
    return "".join(
        ascii(char)[1:-1] if _is_control(char) and char not in keep else char for char in text
    )


def note(message: str) -> None:
    """One line for the person, on standard error, where it cannot mix with a result."""
    print(printable(message), file=sys.stderr)


def _is_control(char: str) -> bool:
    return unicodedata.category(char) in ("Cc", "Cs") or char in _BIDI_OVERRIDES
