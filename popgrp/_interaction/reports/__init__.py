"""The results of a spatial interaction model, as a workbook and as plain tables."""
