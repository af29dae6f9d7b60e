"""From pixels to triples of finder patterns."""
