"""Data sets, recipes, fitting and checkpoints."""
