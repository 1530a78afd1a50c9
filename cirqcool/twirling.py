"""Random choices of twirls, in groups whose coherent errors cancel.

A twirl turns a gate's coherent error exp(−iεP) into exp(∓iεP), by whether it commutes with P. The
signal of one instance is thus off by Σ ±ε·c over the gates, which averages away only as 1/√twirls.
In a balanced group, every gate gets each sign equally often. The first order in ε then cancels
exactly, and each instance on its own is still uniformly random.
"""

import numpy as np

#: The instances in a balanced group.
GROUP = 4

#: The Pauli pairs II, XZ, YX and ZY, numbered 4a + b with I, X, Y, Z = 0, 1, 2, 3. A product of
#: Paulis is the XOR of their numbers. Every error but these four anticommutes with half of them:
#: all one-qubit errors, and the ZZ, XX and YY of a wrong phase or swap angle.
_BALANCING_PAIRS = np.array([0b0000, 0b0111, 0b1001, 0b1110])
_PAULI_PAIRS = 16


def balanced_choices(options: int, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """One of `options` twirls for each instance of a group, at each place: (GROUP, *shape).

    Every place deals its four twirls out in an order of its own, which keeps the errors of second
    order as unrelated between instances as they can be.
    """
    first = rng.integers(options, size=shape)
    turn = rng.random((GROUP, *shape)).argsort(axis=0)
    if options == _PAULI_PAIRS:
        return first ^ _BALANCING_PAIRS[turn]
    return (first + turn) % options
