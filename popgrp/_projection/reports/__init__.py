"""A projection's result workbooks, pages and tables."""
