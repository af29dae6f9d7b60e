"""High-capacity color QR codes."""

from hiq_torch.errors import HiqError
from hiq_torch.symbol import Symbol, capacity, encode

__all__ = ["HiqError", "Symbol", "capacity", "encode"]
