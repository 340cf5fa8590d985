"""Changes of reference frame at an epoch."""
