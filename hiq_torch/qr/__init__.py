"""The QR standard (ISO/IEC 18004): tables, segments, Reed-Solomon and module placement."""

__all__: list[str] = []
