"""A user's own processor, from a table of numbers or from a `Calibration` saved as JSON."""

import json
import math
import re
from pathlib import Path
from typing import Any

import cirq_google
from cirq_google.api.v2 import metrics_pb2
from google.protobuf import json_format

from cirqcool.errors import InputError, suggestion
from cirqcool.experiment.own_processor import (
    OwnProcessor,
    PairNumbers,
    QubitNumbers,
    Site,
    require_few_sites,
)
from cirqcool.experiment.processor_objects import from_calibration
from cirqcool.problems.readers.cirq_json import invalid_json
from cirqcool.problems.readers.columns import Row, read_columns
from cirqcool.problems.readers.text import excerpt, read_text
from cirqcool.processor import NATIVE_GATES

_SUFFIXES = (".csv", ".tsv", ".txt", ".json")
_READOUT = ("one_for_zero", "zero_for_one")
_ANGLES = ("theta", "zeta", "chi", "gamma", "phi")
_OF_QUBITS = ("t1_us", "t2_us", "one_qubit_error", "readout_error", *_READOUT)
_OF_PAIRS = ("two_qubit_error", "gate", *_ANGLES)
_TIMES = ("one_qubit_ns", "two_qubit_ns", "measurement_ns")
_COLUMNS = ("qubit", "partner", *_OF_QUBITS, *_OF_PAIRS, *_TIMES)
_IGNORED = re.compile(r"index|id|no|unnamed_0|(comment|note|remark)s?")
#: An error this large is a fidelity, or a percentage without its sign.
_LARGEST_ERROR = 0.5
#: 4_5, q4_5, q(4, 5) and the like, or a plain number for a qubit of row 0.
_SITE = re.compile(r"q?\(?(?:(\d{1,6})(?:_|, ?| ))?(\d{1,6})\)?", re.IGNORECASE | re.ASCII)


def is_processor_file(value: object) -> bool:
    """Whether the value of backend.processor names a file."""
    if isinstance(value, str):
        return value.strip().lower().endswith(_SUFFIXES)
    return isinstance(value, Path)


def read_processor(path: Path) -> OwnProcessor:
    """The processor that a file describes. docs/how-to/own-processor.md has the table's columns."""
    if path.suffix.lower() == ".json":
        return from_calibration(_read_calibration(path), path.name)
    names, rows = read_columns(path, required=("qubit",))
    for name in names:
        if name not in _COLUMNS and not _IGNORED.fullmatch(name):
            raise InputError(f"{path} has an unknown column {name!r}. {suggestion(name, _COLUMNS)}")
    of_pairs = [row for row in rows if "partner" in row.cells]
    of_qubits = _by_site([row for row in rows if "partner" not in row.cells])
    require_few_sites(len(of_qubits), str(path))
    _require_alike(list(of_qubits.values()), (*_OF_QUBITS, *_OF_PAIRS))
    if of_pairs:
        _require_none(list(of_qubits.values()), _OF_PAIRS, "a row that has a partner")
        _require_none(of_pairs, _OF_QUBITS, "a row that has no partner")
        pairs = _listed_pairs(of_pairs, of_qubits)
    else:
        _require_none(list(of_qubits.values()), _ANGLES, "a row that has a partner")
        pairs = _neighbours(of_qubits)
    times: dict[str, Any] = {name: _common_time(rows, name) for name in _TIMES}
    if times["two_qubit_ns"] is not None:
        times["two_qubit_ns"] = {pair.gate: times["two_qubit_ns"] for pair in pairs}
    return OwnProcessor(
        name=path.name,
        qubits=tuple(_qubit(site, row) for site, row in sorted(of_qubits.items())),
        pairs=tuple(sorted(pairs, key=lambda pair: (pair.gate, pair.sites))),
        **{name: time for name, time in times.items() if time is not None},
    )


def _read_calibration(path: Path) -> cirq_google.Calibration:
    """Only the metrics are read, as `cirq.read_json` may run code that a file holds."""
    try:
        metrics = json.loads(read_text(path))["metrics"]
        return cirq_google.Calibration(
            json_format.ParseDict(metrics, metrics_pb2.MetricsSnapshot())
        )
    except json.JSONDecodeError as error:
        raise invalid_json(error, str(path)) from error
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, RecursionError, json_format.ParseError) as error:
        raise InputError(
            f"{path} is not a cirq_google.Calibration ({error!r}). Write one with cirq.to_json, "
            "or give a CSV table."
        ) from error


def _qubit(site: Site, row: Row) -> QubitNumbers:
    t1, t2 = _time(row, "t1_us"), _time(row, "t2_us")
    given = {"t1_us": t1, "error": _probability(row, "one_qubit_error")}
    if t2 is not None:
        dephasing = 1 / t2 - (0.0 if t1 is None else 1 / (2 * t1))
        if dephasing < 0:
            raise InputError(
                f"{row.where}: T2 cannot exceed 2·T1, but t2_us is {t2:g} and t1_us {t1:g}. "
                "Correct one of them."
            )
        given["tphi_us"] = 1 / dephasing if dephasing > 0 else None
    for way in _READOUT:
        given[way] = _probability(row, way if way in row.cells else "readout_error")
    return QubitNumbers(site=site, **{k: value for k, value in given.items() if value is not None})


def _listed_pairs(rows: list[Row], qubits: dict[Site, Row]) -> list[PairNumbers]:
    """The pairs that have rows of their own. One with no error has no working gate."""
    pairs: dict[tuple, PairNumbers] = {}
    for row in rows:
        first, second = sorted(_site(row, column) for column in ("qubit", "partner"))
        if first == second or first not in qubits or second not in qubits:
            raise InputError(
                f"{row.where}: a pair is two different qubits that each have a row with no "
                f"partner, and this is {row.cells['qubit']} with {row.cells['partner']}. "
                "Correct the pair, or add the qubit's row."
            )
        if (error := _probability(row, "two_qubit_error")) is None:
            continue
        angles = None
        if row.cells.keys() & _ANGLES:
            angles = tuple(row.number(name) if name in row.cells else 0.0 for name in _ANGLES)
        pair = PairNumbers(sites=(first, second), gate=_gate(row), error=error, angles=angles)
        if pairs.setdefault((pair.sites, pair.gate), pair) != pair:
            raise InputError(f"{row.where}: this pair has other numbers above. Keep one row.")
    return list(pairs.values())


def _neighbours(qubits: dict[Site, Row]) -> list[PairNumbers]:
    """With no rows for pairs, neighbours on the grid are coupled, at the mean of their errors."""
    pairs = []
    for (r, c), row in qubits.items():
        for site in ((r, c + 1), (r + 1, c)):
            if site in qubits and "two_qubit_error" in row.cells:
                both = [_probability(end, "two_qubit_error") for end in (row, qubits[site])]
                mean = math.fsum(both) / 2  # type: ignore[arg-type]
                pairs.append(PairNumbers(sites=((r, c), site), gate=_gate(row), error=mean))
    return pairs


def _by_site(rows: list[Row]) -> dict[Site, Row]:
    found: dict[Site, Row] = {}
    for row in rows:
        if (earlier := found.setdefault(_site(row, "qubit"), row)).cells != row.cells:
            raise InputError(f"{row.where}: this qubit is also in {earlier.where}. Keep one row.")
    return found


def _require_alike(rows: list[Row], columns: tuple[str, ...]) -> None:
    """An empty cell would make its qubit look like the best of all."""
    for column in columns:
        empty = [row for row in rows if column not in row.cells]
        if 0 < len(empty) < len(rows):
            raise InputError(
                f"{empty[0].where}: {column} is empty, though other qubits have it. Fill it in, "
                "or remove the qubit."
            )


def _require_none(rows: list[Row], columns: tuple[str, ...], home: str) -> None:
    for row in rows:
        if misplaced := row.cells.keys() & columns:
            raise InputError(f"{row.where}: {min(misplaced)} belongs in {home}. Move it there.")


def _common_time(rows: list[Row], column: str) -> float | None:
    """Gates run in moments, which last as long as their slowest."""
    return max((time for row in rows if (time := _time(row, column)) is not None), default=None)


def _site(row: Row, column: str) -> Site:
    text = row.cells.get(column, "")
    if (match := _SITE.fullmatch(text)) is None:
        raise InputError(
            f"{row.where}: {column} must name a qubit, and is {excerpt(text)}. Write its row and "
            "column as in 4_5, or give it a number."
        )
    site_row, site_column = match.groups(default="0")
    return int(site_row), int(site_column)


def _gate(row: Row) -> Any:
    name = row.cells.get("gate", "cz").lower()
    if name not in NATIVE_GATES:
        raise InputError(
            f"{row.where}: there is no gate {name!r}. {suggestion(name, NATIVE_GATES)}"
        )
    return name


def _time(row: Row, column: str) -> float | None:
    if (time := row.number(column)) is not None and time <= 0:
        raise InputError(f"{row.where}: {column} must be positive, and is {time:g}. Correct it.")
    return time


def _probability(row: Row, column: str) -> float | None:
    if (value := row.number(column)) is not None and not 0 <= value < _LARGEST_ERROR:
        raise InputError(
            f"{row.where}: {column} is the probability of an error, from 0 to under 0.5, and this "
            f"is {value:g}. Write it as in 0.003 or 0.3%, and give no fidelity."
        )
    return value
