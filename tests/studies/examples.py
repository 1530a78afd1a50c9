"""A study of one qubit, H = X + Z/2 from |0⟩, whose points take a moment each."""

import math

GROUND = -math.sqrt(1.25)
EXPERIMENT = """
[hamiltonian]
terms = "1.0 [X0] + 0.5 [Z0]"

[state]
bits = "0"

[cooling]
tau = 1.5
shots = 2000
seed = 5

[circuit]
step = 0.2
"""


def write_study(folder, sweep, *, experiment=EXPERIMENT):
    path = folder / "study.toml"
    path.write_text(f"{experiment}\n[sweep]\n{sweep}\n", encoding="utf-8")
    return path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}
