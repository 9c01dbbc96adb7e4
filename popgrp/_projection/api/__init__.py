"""The projection's public classes and functions."""
