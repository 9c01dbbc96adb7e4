"""The areas of the UK, and the choice of those that become Groups."""
