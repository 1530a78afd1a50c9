"""Operators and circuits from files, text and other libraries' objects."""
