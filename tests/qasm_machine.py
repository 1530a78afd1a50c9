"""A noiseless machine that runs an outbox, with gates written from OpenQASM's specification."""

import json
import re

import numpy as np


def u3(theta, phi, lam):
    cos, sin = np.cos(theta / 2), np.sin(theta / 2)
    return np.array(
        [[cos, -np.exp(1j * lam) * sin], [np.exp(1j * phi) * sin, np.exp(1j * (phi + lam)) * cos]]
    )


def probabilities(text):
    """Of each string of bits, with q[0] the most significant."""
    width = int(re.search(r"qreg q\[(\d+)\]", text)[1])
    state = np.zeros([2] * width, dtype=complex)
    state.flat[0] = 1
    for gate, angles, a, b in re.findall(
        r"^(u3|x|cz)(?:\((.*)\))? q\[(\d+)\](?:,q\[(\d+)\])?;$", text, re.MULTILINE
    ):
        if gate == "cz":
            np.moveaxis(state, (int(a), int(b)), (0, 1))[1, 1] *= -1
            continue
        matrix = u3(*map(float, angles.split(","))) if gate == "u3" else u3(np.pi, 0, np.pi)
        state = (matrix @ state.reshape(2 ** int(a), 2, -1)).reshape(state.shape)
    weights = abs(state.ravel()) ** 2
    return weights / weights.sum()


def run_outbox(folder, *, order="cirq", seed=0):
    """The counts of every circuit that the outbox lists."""
    rng, counts = np.random.default_rng(seed), {}
    for name, shots in json.loads((folder / "outbox" / "shots.json").read_text()).items():
        weights = probabilities((folder / "outbox" / f"{name}.qasm").read_text())
        width = len(weights).bit_length() - 1
        direction = 1 if order == "cirq" else -1
        drawn = rng.multinomial(shots, weights).tolist()
        counts[name] = {f"{i:0{width}b}"[::direction]: n for i, n in enumerate(drawn) if n}
    return counts


def deliver(folder, counts, file="counts.json"):
    (folder / "inbox" / file).write_text(json.dumps(counts))
