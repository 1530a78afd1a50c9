"""Printed numbers keep the digits that their errors support, in any unit of energy."""

import pytest

from cirqcool.rounding import as_reference, with_error


def test_a_value_ends_at_the_second_digit_of_its_error():
    assert with_error(-1.118034, 0.00213) == "-1.1180 ± 0.0021"
    assert with_error(-1e-7, 0.02) == "0.000 ± 0.020"
    assert as_reference(-1.118034, 0.00213) == "-1.118034"


@pytest.mark.parametrize("unit", [1e-24, 1e-9, 1e-6, 1.0, 1e9])
def test_no_unit_rounds_a_number_away(unit):
    value, error = -1.118034 * unit, 0.00213 * unit
    printed = [*with_error(value, error).split(" ± "), as_reference(value, error)]
    assert list(map(float, printed)) == pytest.approx([value, error, value], abs=error / 20)
