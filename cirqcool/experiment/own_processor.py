"""A user's own processor, as plain numbers for each qubit and each coupled pair.

A file, a `Calibration` and `NoiseProperties` all become this one form, which a run folder stores.
"""

import functools
from typing import Annotated, Literal, Self

import cirq
import cirq_google
from cirq.devices.noise_utils import OpIdentifier
from pydantic import Field, model_validator

from cirqcool.errors import InputError
from cirqcool.experiment.table import Positive, Probability, Real, Table
from cirqcool.processor import NATIVE_GATES, Processor, gate_times_ns

#: A qubit's row and column on a grid.
Site = tuple[int, int]
GateName = Literal["cz", "sqrt_iswap", "sycamore"]

#: Placement takes the cube of this in time.
MAX_SITES = 2_000
#: Stands in for a coherence time that is not given.
_FOREVER_US = 1e9
_MEASUREMENT_NS = 600.0  # Willow's


class QubitNumbers(Table):
    """One qubit. `error` is the Pauli error of a one-qubit gate, with the decay during it."""

    site: Site
    t1_us: Positive = _FOREVER_US
    tphi_us: Positive = _FOREVER_US
    error: Probability = 0.0
    one_for_zero: Probability = 0.0
    zero_for_one: Probability = 0.0


class PairNumbers(Table):
    """A gate on a pair: its whole Pauli error, and the θ, ζ, χ, γ and φ of the coherent part."""

    sites: tuple[Site, Site]
    gate: GateName = "cz"
    error: Probability
    angles: tuple[Real, Real, Real, Real, Real] | None = None


class OwnProcessor(Table):
    """A processor's qubits and pairs. A time that is left out is that of Google's processors."""

    name: str
    qubits: Annotated[tuple[QubitNumbers, ...], Field(repr=False)]
    pairs: Annotated[tuple[PairNumbers, ...], Field(repr=False)]
    one_qubit_ns: Positive | None = None
    two_qubit_ns: dict[GateName, Positive] = Field(default_factory=dict)
    measurement_ns: Positive = _MEASUREMENT_NS

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.pairs:
            raise InputError(
                f"{self.name} gives the error of no two-qubit gate ({', '.join(NATIVE_GATES)}) "
                "between qubits that it describes, so no qubits are coupled. Add those errors."
            )
        return self

    @functools.cached_property
    def processor(self) -> Processor:
        """The device of just these qubits and pairs, with these numbers as its calibration."""
        times = self._times_ns()
        durations = {cirq.GateFamily(gate): cirq.Duration(nanos=ns) for gate, ns in times.items()}
        metadata = cirq.GridDeviceMetadata(
            qubit_pairs=[tuple(_qubits(*pair.sites)) for pair in self.pairs],  # type: ignore[misc]
            gateset=cirq.Gateset(*times),
            gate_durations=durations,
            all_qubits=_qubits(*(qubit.site for qubit in self.qubits)),
        )
        return Processor(self.name, cirq_google.GridDevice(metadata), self._properties())

    def _times_ns(self) -> dict[cirq.Gate | type[cirq.Gate], float]:
        usual_pulse, _ = gate_times_ns(None, cirq.CZ)
        times: dict[cirq.Gate | type[cirq.Gate], float] = {
            cirq.PhasedXZGate: usual_pulse if self.one_qubit_ns is None else self.one_qubit_ns,
            cirq.MeasurementGate: self.measurement_ns,
        }
        for name in sorted({pair.gate for pair in self.pairs}):
            _, usual = gate_times_ns(None, NATIVE_GATES[name])
            times[NATIVE_GATES[name]] = self.two_qubit_ns.get(name, usual)
        return times

    def _properties(self) -> cirq_google.GoogleNoiseProperties:
        qubits = {cirq.GridQubit(*qubit.site): qubit for qubit in self.qubits}
        errors = {OpIdentifier(cirq.PhasedXZGate, q): own.error for q, own in qubits.items()}
        coherent = {}
        for pair in self.pairs:
            for order in (pair.sites, pair.sites[::-1]):
                key = OpIdentifier(type(NATIVE_GATES[pair.gate]), *_qubits(*order))
                errors[key] = pair.error
                if pair.angles is not None:
                    coherent[key] = cirq.PhasedFSimGate(*pair.angles)
        return cirq_google.GoogleNoiseProperties(
            gate_times_ns={
                gate if isinstance(gate, type) else type(gate): ns
                for gate, ns in self._times_ns().items()
            },
            t1_ns={q: 1000 * own.t1_us for q, own in qubits.items()},
            tphi_ns={q: 1000 * own.tphi_us for q, own in qubits.items()},
            readout_errors={q: [own.one_for_zero, own.zero_for_one] for q, own in qubits.items()},
            gate_pauli_errors=errors,
            fsim_errors=coherent,
        )


def require_few_sites(count: int, name: str) -> None:
    if count > MAX_SITES:
        raise InputError(
            f"A processor may have at most {MAX_SITES:,} qubits, and {name} has {count:,}. "
            "Describe only the part that is to be used."
        )


def _qubits(*sites: Site) -> list[cirq.GridQubit]:
    return [cirq.GridQubit(*site) for site in sites]
