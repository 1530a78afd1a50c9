"""The tables of an experiment that say how to run it."""

from typing import Annotated, Any, Literal, Self

import cirq
import cirq_google
from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from cirqcool.cooling import CoolingFunction, cooling_function, custom_function
from cirqcool.errors import InputError
from cirqcool.processor import Processor
from cirqcool.workflow.table import ANY_CASE, Integer, Real, Table

MAX_SHOTS = 10**12


def _probability(value: float) -> float:
    if not 0 <= value <= 1:
        raise InputError(f"A probability lies between 0 and 1, and this is {value:g}.")
    return value


Positive = Annotated[Real, Field(gt=0)]
Probability = Annotated[Real, AfterValidator(_probability)]


class CoolingTable(Table):
    """The filter, the shots, and which level to aim at."""

    function: Any = "gaussian"
    tau: Positive | None = None
    cutoff: Positive | None = None
    shots: Annotated[Integer, Field(ge=10, le=MAX_SHOTS)] | None = None
    seed: Annotated[Integer, Field(ge=0)] = 0
    accuracy: Positive | None = None
    gap: Positive | None = None
    overlap: Annotated[Real, Field(gt=0, le=1)] | None = None
    energy: Real | None = None
    window: tuple[Real, Real] | None = None
    schedule: Annotated[Literal["grid", "random"], ANY_CASE] = "grid"
    estimator: Annotated[Literal["fit", "peaks"], ANY_CASE] = "fit"

    @field_validator("function")
    @classmethod
    def _name_or_function(cls, value: Any) -> str | CoolingFunction:
        if isinstance(value, str):
            return cooling_function(value).name
        if isinstance(value, CoolingFunction):
            return value
        if callable(value):
            return custom_function(value)
        raise InputError(f'The function is a name such as "gaussian", and this is {value!r}.')

    @property
    def filter(self) -> CoolingFunction:
        return cooling_function(self.function) if isinstance(self.function, str) else self.function

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tau is None and self.accuracy is None:
            raise InputError("Give tau, or an accuracy from which to plan it.")
        if self.energy is not None and self.window:
            raise InputError("Give either a known energy or a window to search, not both.")
        if self.window and self.window[0] >= self.window[1]:
            raise InputError(f"A window is [lowest, highest], and this is {list(self.window)}.")
        if not self.filter.single_peak and (self.estimator == "peaks" or self.tau is None):
            raise InputError(
                'A function with more than one peak needs a given tau and estimator = "fit", '
                "as the maxima of its D(E) are not the levels."
            )
        return self


def _grid_qubit(value: Any) -> Any:
    return (value.row, value.col) if isinstance(value, cirq.GridQubit) else value


class CircuitTable(Table):
    """How to compile."""

    gateset: Annotated[Literal["cz", "sqrt_iswap", "sycamore"], ANY_CASE] | None = None
    control: Annotated[Literal["auto", "controlled", "reference"], ANY_CASE] = "auto"
    step: Positive | None = None
    order: Literal[1, 2, 4] = 2
    qubits: tuple[Annotated[tuple[int, int], BeforeValidator(_grid_qubit)], ...] | None = None
    ancilla: Annotated[Literal["auto", "dedicated"], ANY_CASE] = "auto"


class BackendTable(Table):
    """Where the circuits run."""

    kind: Annotated[Literal["qsim", "engine"], ANY_CASE] = "qsim"
    processor: Annotated[Any, ANY_CASE] = None
    method: Annotated[Literal["auto", "density_matrix", "trajectories"], ANY_CASE] = "auto"
    trajectories: Annotated[Integer, Field(ge=8, le=10**6)] = 256
    shot_noise: bool = True
    project: str | None = None
    device_config: str | None = None
    run_name: str | None = None
    snapshot: str | None = None
    rehearsal: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not isinstance(self.processor, str | cirq_google.GridDevice | Processor | None):
            raise InputError(
                f'The processor is a name such as "willow_pink", and this is {self.processor!r}.'
            )
        if self.kind == "engine" and not isinstance(self.processor, str):
            raise InputError('kind = "engine" needs the name of a processor. Add it.')
        only = {
            "qsim": ("method", "trajectories", "shot_noise"),
            "engine": ("project", "device_config", "run_name", "snapshot", "rehearsal"),
        }
        for kind, keys in only.items():
            if kind != self.kind and (idle := self.changed(*keys)):
                raise InputError(
                    f'{idle[0]} applies only to kind = "{kind}". Set that, or drop it.'
                )
        return self


class NoiseTable(Table):
    """Noise for qsim. Whatever is given is combined."""

    calibration: bool = False
    scale: Annotated[Real, Field(ge=0)] = 1.0
    coherent: bool = True
    depolarizing_1q: Probability = 0.0
    depolarizing_2q: Probability = 0.0
    t1_us: Positive | None = None
    t2_us: Positive | None = None
    readout: tuple[Probability, Probability] = (0.0, 0.0)
    overrotation: Annotated[Real, Field(ge=-1, le=1)] = 0.0
    on: Annotated[Literal["all", "ancilla", "system"], ANY_CASE] = "all"
    model: cirq.NoiseModel | None = None

    @field_validator("readout", mode="before")
    @classmethod
    def _both_ways(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.t1_us and self.t2_us and self.t2_us > 2 * self.t1_us:
            raise InputError(
                f"T2 cannot exceed 2·T1, but t2_us = {self.t2_us:g} and t1_us = {self.t1_us:g}. "
                f"Lower t2_us to {2 * self.t1_us:g} or less."
            )
        if not self.calibration and (idle := self.changed("scale", "coherent")):
            raise InputError(f"{idle[0]} applies to a calibration. Add calibration = true.")
        return self


class MitigationTable(Table):
    """A part that is left out follows `enabled`, and that follows whether there is noise."""

    enabled: bool | None = None
    twirling: bool | None = None
    twirls: Annotated[Integer, Field(ge=2, le=10_000)] = 32
    verification: bool | None = None
    readout: bool | None = None
    same_circuits: bool | None = None
    trotter: bool | None = None
    zne: bool | None = None
    decoupling: bool | None = None


class Options(Table):
    """Everything in an experiment but its problem."""

    cooling: CoolingTable
    circuit: CircuitTable = CircuitTable()
    backend: BackendTable = BackendTable()
    noise: NoiseTable = NoiseTable()
    mitigation: MitigationTable = MitigationTable()

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if self.backend.processor is None and (self.noise.calibration or self.circuit.qubits):
            key = "noise.calibration" if self.noise.calibration else "circuit.qubits"
            raise InputError(
                f'{key} needs a processor. Add processor = "willow_pink" to [backend].'
            )
        if self.backend.kind == "engine" and self.noise.changed(*NoiseTable.model_fields):
            raise InputError(
                "[noise] is simulated on qsim, and a processor brings its own. Remove the table, "
                'or set kind = "qsim".'
            )
        return self
