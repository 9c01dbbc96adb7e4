"""Raymer, Abel and Rogers' experiment: seven ways to project the same regional totals."""
