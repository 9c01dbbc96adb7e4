"""The tasks that say how sure a projection is."""
