"""Simulation and sensitivity: how uncertain a projection is, and what it depends on."""
