"""HDF5 files: OpenFermion's molecules, and HamLib's collections of operators."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.integrals import Integrals, from_molecular_data
from cirqcool.problems.operator import Operator
from cirqcool.problems.readers.sums import parse_terms
from cirqcool.problems.readers.text import MAX_FILE_BYTES

MAX_LISTED_KEYS = 40


def read_hdf5(path: Path, *, key: str | None) -> Integrals | Operator:
    """The molecule in an OpenFermion file, or the operator under `key` in a HamLib file."""
    import h5py

    datasets: dict[str, Any] = {}

    def remember(name: str, item: Any) -> None:
        # Data that lives in other files is left alone. Links to other files are never visited.
        if isinstance(item, h5py.Dataset) and not item.external and not item.is_virtual:
            datasets[name] = item

    try:
        with h5py.File(path, "r", locking=False) as file:
            file.visititems(remember)
            if "one_body_integrals" not in datasets:
                return _hamlib_operator(datasets, key, path)
            if key is not None:
                raise InputError(f"{path} holds one molecule, so it takes no key. Remove the key.")
            return from_molecular_data(lambda name: _load(datasets[name], path), str(path))
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read as an OpenFermion or HamLib HDF5 file ({error}). "
            "Check that it is not truncated."
        ) from error


def _hamlib_operator(datasets: dict[str, Any], key: str | None, path: Path) -> Operator:
    keys = [name for name, item in datasets.items() if item.dtype.kind in "OS" and item.size == 1]
    name = "" if key is None else key.strip("/")
    if name not in keys:
        nearest = sorted(keys, key=lambda other: name.lower() not in other.lower())
        more = f", and {len(keys) - MAX_LISTED_KEYS} more" if len(keys) > MAX_LISTED_KEYS else ""
        cause = "needs a key to choose an operator" if key is None else f"has no operator {key!r}"
        raise InputError(
            f'{path} {cause}. Set key = "..." in [hamiltonian] to one of its {len(keys)} keys: '
            f"{', '.join(nearest[:MAX_LISTED_KEYS])}{more}."
        )
    content = _load(datasets[name], path)
    text = (content if isinstance(content, bytes) else content.item()).decode()
    if len(text) > MAX_FILE_BYTES:
        raise _too_large(name, path)
    operator = parse_terms(text, f"{path}, key {name}")
    return replace(operator, notes=(f"The Hamiltonian is {name} in {path.name}.",))


def _load(dataset: Any, path: Path) -> Any:
    if dataset.nbytes > MAX_FILE_BYTES:
        raise _too_large(dataset.name, path)
    return dataset[()]


def _too_large(name: str, path: Path) -> InputError:
    return InputError(
        f"A dataset may hold at most {MAX_FILE_BYTES // 2**20} MB, and {name} in {path} is larger. "
        "Choose a smaller problem."
    )
