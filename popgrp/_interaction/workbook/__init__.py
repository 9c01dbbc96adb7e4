"""The workbook of a spatial interaction model, and the Moves workbook that it gives."""
