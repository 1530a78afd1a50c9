"""The [backend] table: where the circuits run."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import cirq
import cirq_google
from pydantic import BeforeValidator, Field, model_validator

from cirqcool.backends.simulator.kernel import Gpu
from cirqcool.backends.simulator.methods import Method
from cirqcool.errors import InputError
from cirqcool.experiment.own_processor import OwnProcessor
from cirqcool.experiment.processor_files import is_processor_file, read_processor
from cirqcool.experiment.processor_objects import from_calibration, from_properties
from cirqcool.experiment.table import ANY_CASE, Integer, Positive, PositiveOrInfinite, Table
from cirqcool.processor import Processor


def _own(value: Any) -> Any:
    """A user's own processor as its numbers. A dictionary is how a run folder holds those."""
    if is_processor_file(value):
        return read_processor(Path(value))
    if isinstance(value, cirq_google.Calibration):
        return from_calibration(value, "your calibration")
    if isinstance(value, cirq.devices.NoiseProperties):
        return from_properties(value, "your processor")
    if isinstance(value, dict) and "qubits" in value:
        return OwnProcessor(**value)
    return value


class BackendTable(Table):
    """Where the circuits run."""

    kind: Annotated[Literal["qsim", "engine", "files"], ANY_CASE] = "qsim"
    processor: Annotated[Any, ANY_CASE, BeforeValidator(_own)] = None
    method: Annotated[Method, ANY_CASE] = "auto"
    trajectories: Annotated[Integer, Field(ge=8, le=10**6)] = 256
    shot_noise: bool = True
    processor_minutes: Positive | None = None
    max_duration_us: PositiveOrInfinite | None = None
    threads: Annotated[Integer, Field(ge=1, le=1024)] | None = None
    gpu: Annotated[Gpu, ANY_CASE] | None = None
    project: str | None = None
    device_config: str | None = None
    run_name: str | None = None
    snapshot: str | None = None
    rehearsal: bool = False

    @property
    def remote(self) -> bool:
        """Whether a machine takes the shots, which may come after the command has ended."""
        return self.kind != "qsim"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        kinds = str | cirq_google.GridDevice | Processor | OwnProcessor | None
        if not isinstance(self.processor, kinds):
            raise InputError(
                'The processor is a name such as "willow_pink", a CSV file, a Calibration, '
                f"NoiseProperties or a GridDevice, and this is {self.processor!r}."
            )
        if self.kind == "engine" and not isinstance(self.processor, str):
            raise InputError('kind = "engine" needs the name of a processor. Add it.')
        if self.processor_minutes and self.processor is None and not self.remote:
            raise InputError(
                'processor_minutes needs a processor. Add one, such as processor = "willow_pink".'
            )
        only = {
            "qsim": ("method", "trajectories", "shot_noise", "threads", "gpu"),
            "engine": ("project", "device_config", "run_name", "snapshot", "rehearsal"),
        }
        for kind, keys in only.items():
            if kind != self.kind and (idle := self.changed(*keys)):
                raise InputError(
                    f'{idle[0]} applies only to kind = "{kind}". Set that, or drop it.'
                )
        return self
