"""Azimuths and positions by the stars, and the deflection of the vertical."""
