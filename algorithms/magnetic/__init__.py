"""Magnetic north: the global models and the compass pad."""
