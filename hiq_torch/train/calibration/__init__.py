"""Fits the simulator's presets to labelled captures, or to a spectrophotometer's file."""
