"""The workbook of an input-output model, and the Constraints workbook that it gives."""
