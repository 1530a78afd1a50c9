"""The tables of an experiment that say how to run it."""

from typing import Self

from pydantic import model_validator

from cirqcool.errors import InputError
from cirqcool.experiment.backend_table import BackendTable
from cirqcool.experiment.circuit_table import CircuitTable
from cirqcool.experiment.cooling_table import CoolingTable
from cirqcool.experiment.noise_tables import MitigationTable, NoiseTable
from cirqcool.experiment.question_tables import ThermalTable, TimesTable
from cirqcool.experiment.table import Table


class Options(Table):
    """Everything in an experiment but its problem."""

    cooling: CoolingTable
    circuit: CircuitTable = CircuitTable()
    backend: BackendTable = BackendTable()
    noise: NoiseTable = NoiseTable()
    mitigation: MitigationTable = MitigationTable()
    thermal: ThermalTable = ThermalTable()
    dynamics: TimesTable = TimesTable()

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if self.backend.processor is None and (self.noise.calibration or self.circuit.qubits):
            key = "noise.calibration" if self.noise.calibration else "circuit.qubits"
            raise InputError(
                f'{key} needs a processor. Add processor = "willow_pink" to [backend].'
            )
        if self.backend.remote and self.noise.changed(*NoiseTable.model_fields):
            raise InputError(
                "[noise] is simulated on qsim, and a processor brings its own. Remove the table, "
                'or set kind = "qsim".'
            )
        return self
