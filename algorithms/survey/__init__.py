"""Survey computations: from a field book to adjusted coordinates."""
