"""Many trajectories of a few qubits, moved at once by NumPy.

qsim takes one trajectory to a call, and on a few qubits the call costs far more than the gates.
"""

from collections.abc import Sequence

import numpy as np

from cirqcool.backends.simulator.kernel import Channel


class Ensemble:
    """Channels, of which each state draws one Kraus operator at each repeat.

    A state ψ takes the operator K with probability ‖Kψ‖². For the first operator, the likeliest,
    that is at least its smallest singular value squared. Most draws fall below this, and need no
    look at the state.
    """

    def __init__(self, channels: Sequence[Channel], size: int) -> None:
        self._size = size
        self._channels = []
        for qubits, operators in channels:
            certain = np.linalg.svd(operators[0], compute_uv=False)[-1] ** 2
            self._channels.append((qubits, np.array(operators, dtype=np.complex64), certain))

    def __call__(self, stack: np.ndarray, rng: np.random.Generator, repeats: int = 1) -> np.ndarray:
        """An array (states, amplitudes) after the channels have acted `repeats` times."""
        if not self._channels or not repeats:
            return stack
        columns = stack.T
        for _ in range(repeats):
            tensor = columns.reshape(*[2] * self._size, len(stack))
            for qubits, operators, certain in self._channels:
                order = [*qubits, *(q for q in range(self._size + 1) if q not in qubits)]
                moved = tensor.transpose(order).reshape(2 ** len(qubits), -1, len(stack))
                drawn = _drawn(operators, certain, moved, rng.random(len(stack)))
                tensor = drawn.reshape(tensor.shape).transpose(np.argsort(order))
            columns = tensor.reshape(-1, len(stack))
            columns = columns / np.linalg.norm(columns, axis=0)
        return np.ascontiguousarray(columns.T)


def _drawn(
    operators: np.ndarray, certain: float, states: np.ndarray, draws: np.ndarray
) -> np.ndarray:
    """States (local index, rest, trajectory) after the operators that uniform `draws` select."""
    result = (operators[0] @ states.reshape(len(states), -1)).reshape(states.shape)
    doubtful = np.flatnonzero(draws >= certain)
    if len(doubtful):
        images = np.tensordot(operators, states[:, :, doubtful], axes=1)
        weights = np.sum(abs(images) ** 2, axis=(1, 2), dtype=float)
        cumulative = weights.cumsum(axis=0)
        choice = np.argmax(cumulative > draws[doubtful] * cumulative[-1], axis=0)
        own = np.arange(len(doubtful))
        chosen = images[choice, :, :, own] / np.sqrt(weights[choice, own])[:, None, None]
        result[:, :, doubtful] = chosen.transpose(1, 2, 0)
    return result
