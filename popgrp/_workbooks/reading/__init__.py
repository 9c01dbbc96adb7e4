"""The one reader: from a sheet and its layout to a table, and from a table to rows."""
