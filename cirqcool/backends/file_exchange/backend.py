"""The course of a stage through files: write the circuits out, and take counts in as they come."""

import shlex
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from pathlib import Path

import numpy as np

from cirqcool import files
from cirqcool.backends.base import JobsPending, JobStatus, Request
from cirqcool.backends.file_exchange import qasm
from cirqcool.backends.file_exchange.inbox import Inbox
from cirqcool.backends.file_exchange.intake import left_out, listed, take_in
from cirqcool.backends.file_exchange.ledger import Ledger, Place
from cirqcool.counts import Counts
from cirqcool.errors import CirqcoolError, IncompleteRun, InputError, StorageError
from cirqcool.progress import Progress, silent

#: Enough to tell the two orders of bits apart on any machine that is worth running on.
_CHECK_SHOTS = 200
#: So many hexadecimal digits of the run's id tell its circuits from those of other runs.
_PREFIX_LENGTH = 8
#: A one-qubit gate's line and half of a two-qubit gate's, and a file's own block on the disk.
_GATE_BYTES = 60
_FILE_BYTES = 4096


class FilesBackend:
    """Keeps in `folder/outbox` the circuits that lack counts, and reads `folder/inbox`."""

    def __init__(self, folder: Path, *, run_id: str) -> None:
        self._folder = folder
        self._outbox, self._inbox = folder / "outbox", folder / "inbox"
        self._ledger = Ledger(folder / "files", run_id[:_PREFIX_LENGTH])

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """Yield each request whose counts are whole. `IncompleteRun` tells of the rest."""
        ledger = self._ledger
        if new := [request for request in requests if not self.holds([request.name])]:
            self._require_space(new)
            ledger.add(new)
        lacking = {request.name: request for request in requests}
        inbox = Inbox.read(self._inbox)
        take_in(inbox, ledger, lacking)
        whole = [
            lacking.pop(request.name)
            for request in requests
            if not any(ledger.sheet(request.name).lacking())
        ]
        self._fill_outbox(lacking, progress)
        for request in whole:
            yield request, Counts(ledger.sheet(request.name).histogram)
        if lacking:
            raise self._shortfall(lacking, inbox)

    def holds(self, names: Iterable[str]) -> bool:
        """Whether any of these requests has been written out."""
        return any(name in self._ledger.shipment_of for name in names)

    def status(self) -> list[JobStatus]:
        """A line for each request, as it stood when counts were last collected."""
        lines = []
        for name in self._ledger.shipment_of:
            sheet = self._ledger.sheet(name)
            circuits, lacking = int(np.count_nonzero(sheet.asked)), len(list(sheet.lacking()))
            state = "waiting" if lacking else "collected"
            detail = f"{lacking:,} circuits lack counts" if lacking else ""
            lines.append(JobStatus(name, state, circuits, int(sheet.asked.sum()), detail))
        return lines

    def remarks(self) -> list[str]:
        """What is in the inbox and was not used."""
        return self._remarks(Inbox.read(self._inbox))

    def _remarks(self, inbox: Inbox) -> list[str]:
        faults = [listed(list(dict.fromkeys(inbox.faults)), "\n")] if inbox.faults else []
        return faults + left_out(inbox, self._ledger)

    def _fill_outbox(self, requests: Mapping[str, Request], progress: Progress) -> None:
        """Write the circuits that lack counts, then their list, and remove all others."""
        due = self._due(requests)
        present = {path.stem for path in self._outbox.glob("*.qasm")}
        unwritten = due.keys() - present
        for done, (name, text) in enumerate(self._texts(requests, unwritten)):
            progress("Writing circuits", done, len(unwritten))
            # Waiting for the disk would take minutes, and a lost file is simply written again.
            files.write_bytes(self._outbox / f"{name}.qasm", text.encode(), durable=False)
        files.write_json(self._outbox / "shots.json", due)
        for name in present - due.keys():
            if self._ledger.locate(name) or any(s.check == name for s in self._ledger.shipments):
                (self._outbox / f"{name}.qasm").unlink()
        self._inbox.mkdir(exist_ok=True)

    def _due(self, requests: Mapping[str, Request]) -> dict[str, int]:
        """The shots of each circuit to run: shuffled, so that drift does not look like a signal."""
        ledger = self._ledger
        shipments = [ledger.shipment_of[name] for name in requests]
        checks = {shipment.check: _CHECK_SHOTS for shipment in shipments}
        circuits = [
            (ledger.name(name, place), int(ledger.sheet(name).asked[place]))
            for name in requests
            for place in ledger.sheet(name).lacking()
        ]
        rng = np.random.default_rng([request.seed for request in requests.values()])
        return checks | dict(circuits[i] for i in rng.permutation(len(circuits)))

    def _texts(self, requests: Mapping[str, Request], names: Set[str]) -> Iterator[tuple[str, str]]:
        """The OpenQASM of these circuits, each with its name."""
        for shipment in self._ledger.shipments:
            if shipment.check in names:
                yield shipment.check, qasm.check_text(shipment.width)
        for request in requests.values():
            for circuit, shots in enumerate(request.instance_shots.T):
                own = {
                    batch: self._ledger.name(request.name, Place(batch, circuit))
                    for batch in np.flatnonzero(shots).tolist()
                }
                if names.isdisjoint(own.values()):
                    continue
                for batch, instance in request.instances(circuit).items():
                    if own[batch] in names:
                        yield own[batch], qasm.circuit_text(request.family, instance)

    def _require_space(self, requests: Sequence[Request]) -> None:
        needed = 0
        for request in requests:
            gates = (request.family.cycles(request.rows) + 1) * len(request.family.qubits)
            instances = np.count_nonzero(request.instance_shots, axis=0)
            needed += int(instances @ (_FILE_BYTES + _GATE_BYTES * gates))
        free = shutil.disk_usage(self._folder).free
        if needed > free:
            raise StorageError(
                f"The circuits take about {needed / 1e9:.3g} GB as OpenQASM, and {self._folder} "
                f"has {free / 1e9:.3g} GB free. None was written. Free some space, lower "
                "backend.processor_minutes, or ask for less accuracy."
            )

    def _shortfall(self, requests: Mapping[str, Request], inbox: Inbox) -> CirqcoolError:
        """The error that names what these requests lack, and says how to go on."""
        ledger, missing, short = self._ledger, [], []
        for request in requests:
            sheet = ledger.sheet(request)
            received = sheet.received
            for place in sheet.lacking():
                name = ledger.name(request, place)
                if received[place] > 0:
                    short.append(f"{name} ({received[place]:,} of {sheet.asked[place]:,} shots)")
                elif name not in inbox.deliveries:
                    missing.append(name)
        shipments = [ledger.shipment_of[name] for name in requests]
        unchecked = sorted({shipment.check for shipment in shipments if shipment.order is None})

        lines = self._remarks(inbox)
        if unchecked:
            lines.append(
                f"Missing: the check circuit {listed(unchecked)}. It shows the order of the bits, "
                "so no counts are taken without it."
            )
        if missing:
            lines.append(f"Missing: the counts of {len(missing):,} circuit(s): {listed(missing)}.")
        if short:
            lines.append(f"Short: {listed(short)}. Each needs all its shots in one entry.")
        lines.append(
            f"Run the circuits in {self._outbox} with the shots that its shots.json lists, put "
            f"their counts in {self._inbox}, and run `cirqcool collect "
            f"{shlex.quote(str(self._folder))}`."
        )
        if inbox.faults:
            return InputError("\n".join(lines))
        return (IncompleteRun if short else JobsPending)("\n".join(lines))
