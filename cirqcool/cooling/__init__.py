"""Cooling functions, the times that they call for, and the paper's bounds."""

from cirqcool.cooling.bounds import Requirement, energy_requirement, observable_requirement
from cirqcool.cooling.functions import CoolingFunction, cooling_function
from cirqcool.cooling.numerical import custom_function
from cirqcool.cooling.schedule import Schedule, allocate, max_spacing, pair_grid, time_grid

__all__ = [
    "CoolingFunction",
    "Requirement",
    "Schedule",
    "allocate",
    "cooling_function",
    "custom_function",
    "energy_requirement",
    "max_spacing",
    "observable_requirement",
    "pair_grid",
    "time_grid",
]
