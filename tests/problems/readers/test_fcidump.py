import re

import numpy as np
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.moments import energy_moments

TWO_ORBITALS = """\
 &FCI NORB=2,NELEC=2,MS2=0,
  ORBSYM=1,1,
 /
 7.0E-01 1 1 1 1
 6.0E-01 1 1 2 2
 2.0E-01 1 2 1 2
 8.0E-01 2 2 2 2
-1.25E+00 1 1 0 0
-5.0E-01 2 2 0 0
 7.5E-01 0 0 0 0
"""
# The two closed-shell determinants, coupled by the exchange integral.
GROUND = 0.75 + np.linalg.eigvalsh([[2 * -1.25 + 0.7, 0.2], [0.2, 2 * -0.5 + 0.8]])[0]


@pytest.mark.parametrize(
    "text",
    [
        TWO_ORBITALS,
        TWO_ORBITALS.lower(),
        TWO_ORBITALS.replace("/", "&END"),
        TWO_ORBITALS.replace(",\n /", ", UHF=.FALSE. $end"),
        re.sub(r"E(?=[+-])", "D", TWO_ORBITALS),
        re.sub(r"(?<=\d) ", ";", TWO_ORBITALS).replace(".", ","),
        re.sub(r"(?<=\d) ", ",", TWO_ORBITALS),
        TWO_ORBITALS.replace("-5.0E-01", "(-0.5+0j)"),
        "Two orbitals / a test\n" + TWO_ORBITALS.replace("\n", "\n\n# a comment\n"),
        TWO_ORBITALS.replace(" 7.5E", "0.2 2 1 2 1\n-0.6 1 0 0 0\n7.5E"),
    ],
)
def test_every_spelling_gives_the_same_energy(build, tmp_path, text):
    (tmp_path / "h").write_text(text)
    assert exact_levels(build(file="h"))[0].energy == pytest.approx(GROUND, abs=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 7.5E-01 0 0 0 0\n", "", "line 9.*truncated"),
        ("0 0 0 0", "0 0", "line 10.*truncated"),
        (" /", "", "must end with"),
        ("MS2=0,", "MS2=0,IUHF=1,", "line 1.*unrestricted"),
        ("MS2=0,", "MS2=0,UHF=.TRUE.,", "line 1.*unrestricted"),
        ("-1.25E", "0.0 0 0 0 0\n0.71 1 1 1 1\n-1.25E", "line 9.*unrestricted"),
        ("MS2=0", "MS2=1", "impossible"),
        ("NELEC=2,", "", "NELEC"),
        ("NORB=2", "NORB=9999", "at most 80"),
        ("2 2 2 2", "2 2 3 3", "line 7.*NORB"),
        ("8.0E-01", "NaN", "line 7.*NaN"),
    ],
)
def test_damaged_files_are_refused(build, tmp_path, old, new, message):
    (tmp_path / "h").write_text(TWO_ORBITALS.replace(old, new))
    with pytest.raises(InputError, match=message):
        build(file="h")


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [3, 5, 1, 4, 2, 0]])
def test_pyscf_dumps_give_hartree_fock_and_casci_in_any_orbital_order(build, tmp_path, order):
    pyscf = pytest.importorskip("pyscf")
    from pyscf import mcscf
    from pyscf.tools import fcidump

    with pyscf.lib.with_omp_threads(1):
        field = pyscf.M(atom="Li 0 0 0; H 0 0 1.45", verbose=0).RHF().run()
        fcidump.from_mo(field.mol, str(tmp_path / "h"), field.mo_coeff[:, order])
        casci = mcscf.CASCI(field, 2, 2).run().e_tot
    assert energy_moments(build(file="h"))[0] == pytest.approx(field.e_tot, abs=1e-8)
    active = build(file="h", active_electrons=2, active_orbitals=2)
    assert exact_levels(active)[0].energy == pytest.approx(casci, abs=1e-8)
