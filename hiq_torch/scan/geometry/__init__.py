"""From triples of finder patterns to module grids."""
