"""Counts as CSV, and circuits as Cirq JSON."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import cirq
import numpy as np

from cirqcool import files
from cirqcool.counts import Record
from cirqcool.errors import InputError

_COLUMNS = "request kind step fold offset qubits terms t t_prime part batch outcome count"
#: Only where some amplitude is between two states, or has a third time.
_FURTHER_COLUMNS = ["bra", "ket", "t_second"]


def write_counts(records: Mapping[str, Record], path: Path) -> None:
    """One line for each outcome that was seen."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    several = any(r.meaning.bra or r.meaning.ket or r.times.shape[1] > 2 for r in records.values())
    writer.writerow(_COLUMNS.split() + (_FURTHER_COLUMNS if several else []))
    for name, record in records.items():
        meaning, histogram = record.meaning, record.counts.histogram
        width = len(meaning.qubits)
        terms = "; ".join(term or "I" for term in meaning.parities)
        labels = [name, meaning.kind, meaning.step, meaning.fold, meaning.offset]
        labels += ["; ".join(meaning.qubits), terms]
        parts = ("zeros", "ones") if meaning.kind == "readout" else ("real", "imaginary")
        # The prefix keeps spreadsheets from reading bits as a number.
        outcomes = [*(f"b{outcome:0{width}b}" for outcome in range(2**width)), "rejected"]
        for row, batch, outcome in np.argwhere(histogram.swapaxes(0, 1)).tolist():
            t, t_prime, *further = record.times[row].tolist()
            circuit = [t, t_prime, parts[record.tails[row]]]
            count = histogram[batch, row, outcome]
            extra = [meaning.bra, meaning.ket, *(further or [0.0])] if several else []
            writer.writerow([*labels, *circuit, batch, outcomes[outcome], count, *extra])
    files.write_bytes(path, text.getvalue().encode())


def write_circuits(
    circuits: Iterable[tuple[cirq.Circuit, dict[str, Any]]],
    folder: Path,
    report: Callable[[int], None],
) -> int:
    """Write `circuit-*.json`, and `index.json` with what each measures. Return their number."""
    if any(folder.glob("circuit-*.json")):
        raise InputError(
            f"{folder} already holds circuits, which would mix with these. Remove them, or "
            "choose another folder."
        )
    index = []
    for number, (circuit, labels) in enumerate(circuits):
        name = f"circuit-{number:05d}.json"
        files.write_bytes(folder / name, _to_json(circuit).encode())
        index.append({"file": name} | labels)
        report(len(index))
    files.write_json(folder / "index.json", index)
    return len(index)


def _to_json(circuit: cirq.Circuit) -> str:
    """As `cirq.to_json`, but a moment that repeats is encoded only once."""
    if any(isinstance(op, cirq.CircuitOperation) for m in circuit for op in m.operations[:1]):
        return cirq.to_json(circuit, indent=None)
    distinct = {id(moment): moment for moment in circuit}
    encoded = {
        key: cirq.to_json(m, indent=None, separators=(",", ":")) for key, m in distinct.items()
    }
    empty = json.loads(cirq.to_json(cirq.Circuit()))
    moments = ",".join(encoded[id(moment)] for moment in circuit)
    return json.dumps(empty).replace('"moments": []', f'"moments": [{moments}]')
