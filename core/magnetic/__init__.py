"""Magnetic north: the global models, the survey of a compass pad, isogons, the rose and the certificate."""

from .model import Field, Model, Uncertainty, decimal_year, declination

__all__ = ["Field", "Model", "Uncertainty", "decimal_year", "declination"]
