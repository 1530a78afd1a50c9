"""PySCF, which is an extra and is imported only when a molecule needs it."""

from typing import Any

from cirqcool.errors import InputError


def pyscf(purpose: str = "A molecule", alternative: str = "give an FCIDUMP file") -> Any:
    """The package, with the modules that are used here. The arguments word the refusal."""
    try:
        import pyscf
        import pyscf.ci
        import pyscf.data.elements
        import pyscf.lib.exceptions
        import pyscf.mcscf
        import pyscf.scf.stability
    except ImportError as error:
        raise InputError(
            f"{purpose} needs PySCF, which is not installed. Install it with "
            f"`pip install '.[chem]'` in cirqcool's folder, or {alternative}."
        ) from error
    return pyscf
