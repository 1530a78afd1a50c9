"""Draw the paper's figures into docs/figures, and print the numbers that the manual quotes.

Run `python -m benchmarks.paper`.
"""

import warnings

from benchmarks.paper import checks, figures, ring
from cirqcool import CirqcoolWarning
from cirqcool.report.plots import save

FIGURES = {
    "spectrum": figures.spectrum,
    "spectra": figures.spectra,
    "infidelity": figures.infidelity,
    "cooling": figures.cooling,
    "phase-estimation": figures.against_phase_estimation,
}


def print_rows(findings: dict[str, str]) -> None:
    for quantity, value in findings.items():
        print(f"| {quantity} | {value} |", flush=True)


def main() -> None:
    # Several figures show on purpose what too short a τ fails to resolve.
    warnings.simplefilter("ignore", CirqcoolWarning)
    print("| Quantity | Value |\n|---|---|")
    for name, draw in FIGURES.items():
        figure, findings = draw()
        save(figure, ring.ROOT / "docs" / "figures" / f"paper-{name}.png")
        print_rows(findings)
    print_rows(checks.peak_errors() | checks.parity_shortfall() | checks.corrections())


if __name__ == "__main__":
    main()
