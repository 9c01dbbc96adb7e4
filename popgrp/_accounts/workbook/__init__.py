"""The accounts workbook: its sheets, its reader and its template."""
