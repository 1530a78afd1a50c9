"""The times and shots of a round of format 1, checked against the hashes in its ledger."""

import itertools
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import cirq
import numpy as np

from cirqcool.backends import Request
from cirqcool.backends.engine import jobs
from cirqcool.cooling import CoolingFunction
from cirqcool.counts import Kind, Meaning
from cirqcool.errors import StorageError
from cirqcool.family import Family, Piece
from cirqcool.planning.stage import Order
from cirqcool.runs.first_release.families import Families, Measurement
from cirqcool.runs.manifest import Manifest, Round, function_from_json

# The defaults and limits of format 1.
_TWIRLS = 32
_READOUT_SHARE = 0.02
_FEWEST_TIMES = 12
_MOST_CIRCUITS = 4_000_000


class _Part(NamedTuple):
    """One family's circuits: their times t and t′, their rows, and their shares of the stage."""

    name: str
    measurement: Measurement
    meaning: Meaning
    times: np.ndarray
    rows: np.ndarray
    shares: np.ndarray


def recover_orders(
    manifest: Manifest, stage: int, round_: int, identities: Mapping[str, str]
) -> list[Order]:
    """The orders of a round, whose families read the right qubits but have no gates.

    One number was not stored: the widest spacing of times that the spectrum's bounds allowed. Each
    spacing that it can lead to is tried, until the rows and shots have the ledger's hashes.

    Args:
        manifest: the run.
        stage, round_: positions in the manifest, counted from 0.
        identities: the ledger's hash of each request.
    """
    stored = _Round(manifest, stage, round_)
    fingerprints = manifest.stages[stage].rounds[round_]["requests"]
    for parts in stored.candidates():
        orders = stored.orders(parts)
        if [order.request.name for order in orders] != list(fingerprints):
            continue
        if all(
            jobs.identity(request, fingerprints[request.name]) == identities.get(request.name)
            for request in (order.request for order in orders)
        ):
            return orders
    raise StorageError(
        "The jobs in this folder do not match its run.json, so their times are unknown. Nothing "
        "was changed. Collect them with the versions that run.json lists."
    )


@dataclass(eq=False)
class _Round:
    manifest: Manifest
    stage: int
    number: int

    def __post_init__(self) -> None:
        self.entry = self.manifest.stages[self.stage]
        resources = self.entry.rounds[self.number]["resources"]
        self.families = Families(self.manifest.problem, self.entry.parameters, resources)
        self.function: CoolingFunction = function_from_json(
            self.manifest.options["cooling"].get("function", "gaussian")
        )

    def candidates(self) -> Iterator[list[_Part]]:
        """Every list of families that the stage can have had."""
        plan, spacing = self.entry.plan, self.entry.parameters["spacing"]
        finest_step = plan["energy"]["runs"][0][0]
        for strides in _strides(plan["energy"], dimensions=1):
            if strides[0] * finest_step != spacing:
                continue
            energy = list(self._energy_parts(strides))
            if plan["observable"] is None:
                yield energy + self._readout_parts(energy)
                continue
            for observable_strides in _strides(plan["observable"], dimensions=2):
                parts = energy + list(self._observable_parts(observable_strides))
                yield parts + self._readout_parts(parts)

    def orders(self, parts: list[_Part]) -> list[Order]:
        """The circuits of these families that get shots in this round."""
        shares = np.concatenate([part.shares for part in parts])
        shares = shares / shares.sum()
        totals = self.entry.rounds[self.number]
        shots = self._shots(shares, totals)
        if self.number > 0:
            shots = shots - self._shots(shares, self.entry.rounds[self.number - 1])
        edges = np.cumsum([len(part.rows) for part in parts])[:-1]
        expected = np.split(totals["scale"] * shares, edges)
        orders = []
        for part, own, mean in zip(parts, np.split(shots, edges), expected, strict=True):
            run = own > 0
            if run.any():
                name = f"stage{self.stage + 1}-{part.name}-{self.number + 1}"
                family = self._bare_family(part)
                request = Request(name, family, part.rows[run], own[run], self._seed(name))
                orders.append(Order(request, part.meaning, part.times[run], mean[run], self._drawn))
        return orders

    @property
    def _drawn(self) -> bool:
        """Whether every shot drew its own circuit."""
        return self.entry.parameters["schedule"] == "random"

    def _shots(self, shares: np.ndarray, totals: Round) -> np.ndarray:
        rng = np.random.default_rng(self._seed("schedule"))
        if self._drawn:
            draws = rng.choice(len(shares), totals["shots"], p=shares)
            return np.bincount(draws, minlength=len(shares))
        return (totals["scale"] * shares + rng.random(len(shares))).astype(np.int64)

    def _seed(self, name: str) -> int:
        place = zlib.crc32(f"stage{self.stage + 1}/{name}".encode())
        sequence = np.random.SeedSequence([self.entry.parameters["seed"], place])
        return int(sequence.generate_state(1, np.uint64)[0] >> 1)

    def _energy_parts(self, strides: tuple[int, ...]) -> Iterator[_Part]:
        sampling = self.entry.plan["energy"]
        for i, ((step, _, share), stride) in enumerate(zip(sampling["runs"], strides, strict=True)):
            t = np.arange(_last(sampling, stride * step) + 1)
            weights = abs(self.function.p_tilde(t * (stride * step) / sampling["tau"]))
            grid = _Grid.of(t, 0 * t, weights, stride, step)
            share *= 1 - self.entry.plan["observable_share"]
            yield self._part(f"energy{i}", "energy", self.families.energy, grid, share)

    def _observable_parts(self, strides: tuple[int, ...]) -> Iterator[_Part]:
        sampling, families = self.entry.plan["observable"], self.families
        for i, (step, fold, share) in enumerate(sampling["runs"]):
            spacing = strides[i] * step
            last = _last(sampling, spacing)
            size = abs(self.function.p(-np.arange(-last, last + 1) * spacing / sampling["tau"]))
            j, k = np.tril_indices(len(size))
            grid = _Grid.of(j - last, k - last, size[j] * size[k], strides[i], step)
            for g, weight in enumerate(families.group_shares):
                if weight == 0:
                    continue
                own = self.entry.plan["observable_share"] * share * weight
                for d, measurement in enumerate(families.groups[g]):
                    name = f"observable{i}.{g}.{d}"
                    yield self._part(name, "observable", measurement, grid, own, fold)

    def _readout_parts(self, parts: list[_Part]) -> list[_Part]:
        if "readout" not in self.entry.parameters["mitigation"]:
            return []
        readers = {part.meaning.qubits: part for part in parts}
        rows = np.array([[0, 0, 0], [0, 0, 1]])
        shares = np.full(2, 0.5 * (_READOUT_SHARE / len(readers)))
        calibrations = []
        for i, part in enumerate(readers.values()):
            meaning = Meaning("readout", part.meaning.qubits, part.meaning.verified)
            times = np.zeros((2, 2))
            calibrations.append(
                _Part(f"readout{i}", part.measurement, meaning, times, rows, shares)
            )
        return calibrations

    def _part(
        self,
        name: str,
        kind: Kind,
        measurement: Measurement,
        grid: "_Grid",
        share: float,
        fold: int = 1,
    ) -> _Part:
        spacing = grid.stride * grid.step
        meaning = Meaning(
            kind,
            qubits=tuple(str(self.families.qubits[q]) for q in measurement.measured),
            verified=bool(measurement.verified),
            offset=self.families.offset,
            step=grid.step,
            spacing=spacing,
            fold=fold,
            **measurement.terms,
        )
        first, second = measurement.repeats(*(grid.stride * grid.indices.T))
        own = (first >= 0) & (second >= 0)
        rows = np.column_stack([first, second, grid.tails])[own]
        times = spacing * grid.indices[own]
        return _Part(name, measurement, meaning, times, rows, share * grid.shares[own])

    def _bare_family(self, part: _Part) -> Family:
        twirls = 0
        if "twirling" in self.entry.parameters["mitigation"] and part.meaning.kind != "readout":
            twirls = self.manifest.options["mitigation"].get("twirls", _TWIRLS)
        qubits, measurement = self.families.qubits, part.measurement
        idle = Piece.of_layer(np.array([np.eye(2)] * len(qubits)))
        read = measurement.measured, measurement.verified
        return Family(qubits, cirq.CZ, idle, (idle, idle), *read, twirls=twirls)


class _Grid(NamedTuple):
    """Pairs of times in units of `stride` steps: all real parts, and then the imaginary ones."""

    indices: np.ndarray
    tails: np.ndarray
    shares: np.ndarray
    stride: int
    step: float

    @staticmethod
    def of(t: np.ndarray, u: np.ndarray, weights: np.ndarray, stride: int, step: float) -> "_Grid":
        twice = t != u
        order = np.concatenate([np.arange(len(t)), np.flatnonzero(twice)])
        shares = np.where(twice, 2 * weights, weights)[order]
        tails = np.repeat([0, 1], [len(t), twice.sum()])
        return _Grid(np.column_stack([t, u])[order], tails, shares / shares.sum(), stride, step)


def _last(sampling: dict[str, Any], spacing: float) -> int:
    return int(sampling["tau"] * sampling["cutoff"] / spacing + 1e-9)


def _strides(sampling: dict[str, Any], dimensions: int) -> Iterator[tuple[int, ...]]:
    """The steps between neighbouring times in each run, for every widest spacing, widest first."""
    longest = sampling["tau"] * sampling["cutoff"]
    steps = [step for step, _, _ in sampling["runs"]]

    def stride(widest: float, step: float) -> int:
        most, total = max(1, int(widest / step + 1e-9)), int(longest / step + 1e-9)
        return min(range(most, int(0.8 * most), -1)[:1000], key=lambda n: total % n)

    # The strides change only where the widest spacing passes a multiple of a step.
    multiples = {
        n * step for step in steps for n in range(int(longest / _FEWEST_TIMES / step + 1e-9) + 1)
    }
    found = (tuple(stride(w, step) for step in steps) for w in sorted(multiples, reverse=True))
    for strides, _ in itertools.groupby(found):
        lasts = [_last(sampling, n * step) for n, step in zip(strides, steps, strict=True)]
        if (2 * max(lasts)) ** dimensions <= _MOST_CIRCUITS:
            yield strides
