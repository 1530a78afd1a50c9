import numpy as np
import openfermion
import pytest

from cirqcool.errors import InputError
from cirqcool.problems.encoding import Encoding
from cirqcool.problems.operator import Operator, hermitian_parts

FERMIONS = Operator({}, 4, fermionic=True)


def test_any_operator_splits_into_two_hermitian_ones(dense):
    text = "0.5j [2^] + 1 [3^ 0] + 2 []"
    (terms,) = Encoding(FERMIONS, 4, {}).operators(text, "A").values()
    real, imaginary = hermitian_parts(terms)
    expected = openfermion.get_sparse_operator(openfermion.FermionOperator(text), 4).toarray()
    np.testing.assert_allclose(dense(real, 4) + 1j * dense(imaginary, 4), expected, atol=1e-12)
    assert {type(value) for value in (*real.values(), *imaginary.values())} == {float}


def test_pairs_cannot_be_acted_on_by_what_breaks_them():
    with pytest.raises(InputError, match="breaks electron pairs"):
        Encoding(FERMIONS, 4, {}, "paired").operators("1 [2^]", "A")
