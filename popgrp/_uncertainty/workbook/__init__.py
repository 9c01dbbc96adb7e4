"""The sheets that say how uncertain a scenario is, and the workbook of regional totals."""
