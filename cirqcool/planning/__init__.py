"""Defaults, forecasts, and the choice of states, steps, times and shots."""
