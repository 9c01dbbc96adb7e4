"""Sets of cells."""
