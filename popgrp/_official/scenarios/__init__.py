"""Make workbooks and scenarios from the figures that were read."""
