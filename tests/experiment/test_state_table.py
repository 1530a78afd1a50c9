import numpy as np
import pytest

import cirqcool

CHAIN = {"model": "heisenberg", "sites": 2}


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"amplitudes": [1, 0, 0]}, "wrong length, 3"),
        (np.ones(8), "wrong length: the Hamiltonian has 2"),
        (np.ones(2), "wrong length: the Hamiltonian has 2"),
        (np.zeros(4), "All amplitudes are zero"),
        (np.array([1, np.nan, 0, 0]), "finite number"),
        (np.eye(4), "one axis"),
        ({"amplitudes": {}}, "All amplitudes are zero"),
        ({"amplitudes": {"01": "big"}}, "finite number"),
        ({"amplitudes": {"01": 1, "100": 1}}, "one length"),
        ({"amplitudes": [{"01": 1}, {"01": 1, "10": 1e-3}]}, "nearly linearly dependent"),
        ({"amplitudes": {"01": 1}, "bits": "01"}, "both bits and amplitudes"),
        ({"product": "+x"}, "letters 0, 1"),
        ({"product": "+++"}, "wrong length"),
        ({"method": "dimmers"}, "dimers"),
        ({"method": "mps", "bits": ["01", "10"]}, "one sector"),
        ({"method": "mps", "bits": "011"}, "wrong length"),
        ({"layers": 2}, 'applies to method = "mps" or "variational"'),
        ({"method": "dimers", "pairs": [[0, 2]]}, "names qubit 2"),
        ({"method": "dimers", "pairs": [[0, 0]]}, "named twice"),
        ({"method": "dimers", "bits": "11"}, "no such bond between a 0 and a 1"),
        ({"method": "cisd"}, "needs molecular integrals"),
        ({"method": "adiabatic", "ramp_steps": 10**9}, "at most 100,000 gates"),
    ],
)
def test_bad_states_are_refused_with_their_cause(state, message):
    with pytest.raises(cirqcool.InputError, match=message):
        cirqcool.Experiment(hamiltonian=CHAIN, state=state, cooling={"tau": 1}).problem()


def test_a_changed_experiment_keeps_its_state():
    for state in ({"amplitudes": np.array([0, 1, 1j, 0])}, {"product": "+r"}):
        experiment = cirqcool.Experiment(hamiltonian=CHAIN, state=state, cooling={"tau": 1})
        assert experiment.updated({"cooling.tau": 2}).problem() == experiment.problem()
