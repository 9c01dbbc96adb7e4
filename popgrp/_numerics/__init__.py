"""Arithmetic that every model shares. Arrays go in and arrays come out: no files and no pandas."""
