import cirq
import numpy as np
import openfermion
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirqcool
from cirqcool import Experiment, InputError
from cirqcool.experiment.options import Options
from cirqcool.processor import Processor
from tests.oracles import ring

TEXT = '[hamiltonian]\nterms = "1 [X0 X1] + 0.5 [Z0]"\n[state]\nbits = "01"\n[cooling]\ntau = 1.5\n'


def loaded(tmp_path, content):
    (tmp_path / "e.toml").write_bytes(content)
    return cirqcool.load(tmp_path / "e.toml")


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n\r\n# a comment\r\n").encode(),
        TEXT.replace(
            "[cooling]\ntau = 1.5", '[Cooling]\nTAU = 15e-1\nFunction = "Gaussian"'
        ).encode(),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(tmp_path, content):
    experiment, plain = loaded(tmp_path, content), loaded(tmp_path, TEXT.encode())
    assert (experiment.problem(), dict(experiment.cooling)) == (
        plain.problem(),
        dict(plain.cooling),
    )


def test_operators_of_openfermion_and_cirq_are_the_same_problem(tmp_path):
    a, b = cirq.LineQubit.range(2)
    expected = loaded(tmp_path, TEXT.encode()).problem().hamiltonian
    for operator in (
        cirq.X(a) * cirq.X(b) + 0.5 * cirq.Z(a),
        openfermion.QubitOperator("[X0 X1] + 0.5 [Z0]"),
    ):
        experiment = Experiment(
            hamiltonian=operator, state="01", cooling={"tau": 1}, observables={"h": operator}
        )
        problem = experiment.updated({"cooling.seed": 2}).problem()
        assert problem.hamiltonian == problem.observables["h"] == expected


def test_any_grid_device_serves_as_the_processor(tmp_path):
    experiment = ring(cooling={"tau": 1}, backend={"processor": Processor.named("weber").device})
    assert (
        cirqcool.run(experiment, out=tmp_path).to_dict()
        == cirqcool.run(experiment, out=tmp_path).to_dict()
    )
    with pytest.raises(InputError, match="bare GridDevice"):
        cirqcool.run(experiment.updated({"noise.calibration": True}))


KEYS = [
    f"{name}.{key}"
    for name, field in Options.model_fields.items()
    for key in field.annotation.model_fields
]
VALUES = st.one_of(
    st.booleans(),
    st.integers(-3, 5),
    st.floats(),
    st.text(max_size=4),
    st.lists(st.integers(0, 3), max_size=3),
)


@settings(max_examples=300)
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_is_taken_or_refused_in_one_message(key, value):
    try:
        changed = ring(cooling={"tau": 1}).updated({key: value})
    except InputError as error:
        message = str(error)
    else:
        table, name = key.split(".")
        assert name in getattr(changed, table).model_fields_set
        return
    assert "\n" not in message
    assert message.endswith((".", "?"))


def test_a_list_of_vectors_is_several_states():
    vectors = list(np.eye(4)[1:3])
    problem = Experiment(hamiltonian="X0 X1 + Z0", state=vectors, cooling={"tau": 1}).problem()
    assert problem.states == ((0, 1), (1, 0))


def test_what_is_no_path_gets_a_message():
    with pytest.raises(InputError, match="name of a file"):
        cirqcool.load({"hamiltonian": "X0"})
    with pytest.raises(InputError, match="Cannot read"):
        Experiment(
            hamiltonian="X0", cooling={"tau": 1}, backend={"processor": "a.csv"}, directory=None
        )
