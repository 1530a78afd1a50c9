"""The record on disk of the circuits that were written out, and of the counts taken in.

Counts are copied here as they come, so an inbox file may be overwritten or removed afterwards.
"""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cirqcool import files
from cirqcool.backends.base import Request
from cirqcool.backends.file_exchange.inbox import BitOrder


class Place(NamedTuple):
    """One twirled instance of one circuit of a request."""

    batch: int
    circuit: int


@dataclass
class Shipment:
    """Requests that were written out together, with the check circuit that goes with them."""

    check: str
    width: int
    requests: list[str]
    order: BitOrder | None = None


@dataclass(frozen=True, eq=False)
class Sheet:
    """What came for one request. Each array starts with the axes (batches, circuits).

    `digests` tell the counts that were taken from others that come under the same name.
    """

    asked: np.ndarray
    histogram: np.ndarray
    digests: np.ndarray

    @property
    def received(self) -> np.ndarray:
        return self.histogram.sum(axis=2)

    def lacking(self) -> Iterator[Place]:
        """The places that have fewer shots than were asked for, circuit by circuit."""
        for circuit, batch in np.argwhere((self.received < self.asked).T).tolist():
            yield Place(batch, circuit)


class Ledger:
    """The shipments of a run. Names start with `prefix`, which differs from run to run."""

    def __init__(self, directory: Path, prefix: str) -> None:
        self._directory = directory
        self._path = directory / "ledger.json"
        self._prefix = prefix
        self._sheets: dict[str, Sheet] = {}
        self.shipments: list[Shipment] = []
        if self._path.exists():
            try:
                self.shipments = [Shipment(**line) for line in files.read_json(self._path)]
            except TypeError as error:
                raise files.damaged(self._path, repr(error)) from error
        self.shipment_of = {name: s for s in self.shipments for name in s.requests}

    def add(self, requests: Sequence[Request]) -> None:
        """Record a new shipment."""
        check = f"{self._prefix}-check-{len(self.shipments) + 1}"
        width = max(len(request.family.qubits) for request in requests)
        shipment = Shipment(check, width, [request.name for request in requests])
        for request in requests:
            asked = request.instance_shots
            histogram = np.zeros((*asked.shape, request.family.outcomes), dtype=np.int64)
            self.store(request.name, Sheet(asked, histogram, np.zeros_like(asked)))
            self.shipment_of[request.name] = shipment
        self.shipments.append(shipment)
        self.save()

    def save(self) -> None:
        files.write_json(self._path, [dataclasses.asdict(s) for s in self.shipments])

    def sheet(self, request: str) -> Sheet:
        if request not in self._sheets:
            self._sheets[request] = Sheet(**files.read_arrays(self._file(request)))
        return self._sheets[request]

    def store(self, request: str, sheet: Sheet) -> None:
        files.write_arrays(self._file(request), vars(sheet))
        self._sheets[request] = sheet

    def name(self, request: str, place: Place) -> str:
        """The name under which a circuit goes out."""
        return f"{self._prefix}-{request}-c{place.circuit}-t{place.batch}"

    def locate(self, name: str) -> tuple[str, Place] | None:
        """The request and the place of a circuit that went out under this name."""
        found = re.fullmatch(rf"{self._prefix}-(.+)-c([0-9]{{1,9}})-t([0-9]{{1,9}})", name)
        if found is None or found[1] not in self.shipment_of:
            return None
        request, place = found[1], Place(batch=int(found[3]), circuit=int(found[2]))
        asked = self.sheet(request).asked
        batches, circuits = asked.shape
        if place.batch >= batches or place.circuit >= circuits or asked[place] == 0:
            return None
        return (request, place) if self.name(request, place) == name else None

    def _file(self, request: str) -> Path:
        return self._directory / f"{request}.npz"
