"""Words and units for the axes of figures, and for the columns of a study."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from cirqcool.estimator import Result

#: What the points of a thermal or a dynamical curve show besides the energy.
CURVE_TITLES = {"specific_heat": "Specific heat per qubit", "survival": "Squared norm"}
#: Times are in the inverse of the unit of energy.
_DEFAULTS = {
    "energy": "Energy ({unit})",
    "deviation": "Energy: RMS deviation ({unit})",
    "weight": "Weight",
    **CURVE_TITLES,
    "repeat": "Repeat",
    "qubits": "Qubits",
    "shots": "Shots",
    "circuits": "Circuits",
    "tau": "τ (1 / {unit})",
    "step": "Trotter step (1 / {unit})",
    "max_time": "Longest time (1 / {unit})",
    "max_duration_us": "Longest circuit (µs)",
    "max_two_qubit_gates": "Most two-qubit gates",
    "two_qubit_gates_per_step": "Two-qubit gates per step",
    "hamiltonian.j": "J",
    "hamiltonian.j2": "J₂",
    "hamiltonian.coulomb": "Repulsion U",
    "hamiltonian.tunneling": "Hopping t",
    "state.bits": "Initial state",
    "state.method": "Initial state",
    "cooling.tau": "τ (1 / {unit})",
    "cooling.function": "Cooling function",
    "cooling.accuracy": "Accuracy ({unit})",
    "circuit.step": "Trotter step (1 / {unit})",
    "circuit.order": "Trotter order",
    "circuit.gateset": "Gate set",
    "backend.max_duration_us": "Longest circuit allowed (µs)",
    "backend.processor_minutes": "Processor time (minutes)",
    "noise.calibration": "Calibrated noise",
    "noise.coherent": "Coherent errors",
    "noise.depolarizing_1q": "Depolarizing error per one-qubit gate",
    "noise.depolarizing_2q": "Depolarizing error per two-qubit gate",
    "noise.readout": "Readout error per qubit",
    "noise.scale": "Noise, relative to the calibration",
    "noise.t1_us": "T₁ (µs)",
    "noise.t2_us": "T₂ (µs)",
    "noise.on": "Noisy qubits",
    "mitigation.enabled": "Mitigation",
    "mitigation.readout": "Readout correction",
    "mitigation.trotter": "Trotter extrapolation",
    "mitigation.zne": "Zero-noise extrapolation",
    "thermal.beta": "β (1 / {unit})",
    "dynamics.times": "Time (1 / {unit})",
}
_NO_UNIT = "units of H"
_SWITCHES = {"true": "on", "false": "off"}
_KEY = re.compile(r"[a-z]+\.(?P<name>[a-z0-9_]+)")
_WITH_UNIT = re.compile(r"(?P<name>.+) \((?P<unit>[^()]+)\)")


def energy_unit(result: Result) -> str:
    """The unit of a result's energies, for an axis."""
    unit = result.parameters.get("energy_unit")
    return unit if unit else _NO_UNIT


@dataclass(frozen=True)
class Titles:
    """What to call each column.

    Attributes:
        own: the user's titles, by column. A unit follows in brackets, as in "Field (T)".
        unit: the unit of energy.
    """

    own: Mapping[str, str]
    unit: str

    @staticmethod
    def of(frame: pd.DataFrame, own: Mapping[str, str]) -> "Titles":
        """The titles for a study's table. Energies have a unit if all finished points share one."""
        units = set(frame["energy_unit"][frame["energy_unit"] != ""])
        unitless = (frame["energy_unit"] == "") & frame["tau"].notna()
        return Titles(own, units.pop() if len(units) == 1 and not unitless.any() else _NO_UNIT)

    def title(self, column: str) -> str:
        """A column's name for an axis or a header, with its unit."""
        if column in self.own:
            return self.own[column]
        if column in _DEFAULTS:
            return _DEFAULTS[column].format(unit=self.unit)
        if key := _KEY.fullmatch(column):
            return key["name"].replace("_", " ").capitalize()
        return column

    def deviation(self, column: str, of: str) -> str:
        """The name of the `column` that holds the deviations `of` another."""
        if column in self.own or column in _DEFAULTS:
            return self.title(column)
        return f"{self.title(of)}: RMS deviation"

    def setting(self, columns: Sequence[str], values: Sequence[str]) -> str:
        """Values in words, for a legend: "Mitigation on, T₁ = 20 µs"."""
        return ", ".join(map(self._value, columns, values))

    def _value(self, column: str, value: str) -> str:
        parts = _WITH_UNIT.fullmatch(title := self.title(column))
        name, unit = (parts["name"], parts["unit"]) if parts else (title, "")
        if value in _SWITCHES:
            return f"{name} {_SWITCHES[value]}"
        if value[:1].isalpha():
            speaks_for_itself = title == column and value != "default"  # the text of a label
            return value if speaks_for_itself else f"{name}: {value}"
        if _NO_UNIT in unit:
            unit = ""
        return f"{name} = {value} {unit.removeprefix('1 ')}".rstrip()
