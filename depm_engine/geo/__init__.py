"""Geometry on the Earth: an equal-area plane, the coast, and the shapes of a survey."""
