"""PySCF, which is an extra and is imported only when a molecule needs it."""

from typing import Any

from cirqcool.errors import InputError


def pyscf() -> Any:
    """The package, with the modules that are used here."""
    try:
        import pyscf
        import pyscf.data.elements
        import pyscf.lib.exceptions
        import pyscf.mcscf
        import pyscf.scf.stability
    except ImportError as error:
        raise InputError(
            "A molecule needs PySCF, which is not installed. Install it with "
            "`pip install '.[chem]'` in cirqcool's folder, or give an FCIDUMP file."
        ) from error
    return pyscf
