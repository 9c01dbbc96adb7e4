"""A report as sections, tables and charts, and the writers that render it."""
