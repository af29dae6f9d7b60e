"""The one exception that users are meant to see."""

__all__ = ["HiqError"]


class HiqError(ValueError):
    """Bad input or usage. The message is one line that names the cause."""
