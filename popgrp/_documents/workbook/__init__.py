"""Excel workbooks in the house style."""
