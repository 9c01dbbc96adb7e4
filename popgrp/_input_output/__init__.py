"""Leontief's input-output model: from a change in spending to a target for jobs."""
