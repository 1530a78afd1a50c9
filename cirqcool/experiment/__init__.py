"""The experiment's tables, and their validation."""
