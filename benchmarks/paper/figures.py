"""The five figures. Each function returns its figure and the numbers that the manual quotes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cirqcool
from benchmarks.paper import phase_estimation, ring, sampling
from cirqcool.cooling import CoolingFunction
from cirqcool.cooling.functions import EXPONENTIAL, GAUSSIAN
from cirqcool.estimator.results import Spectrum
from cirqcool.report.plots import COLOURS, new_figure

Findings = dict[str, str]
BLUE, RED = COLOURS[:2]
#: The heights of the reference line at which circuits are run.
ERRORS = {GAUSSIAN: np.geomspace(0.7, 1e-4, 8), EXPONENTIAL: np.geomspace(0.7, 0.06, 7)}
#: Exact evolution goes on to here.
LEAST_ERROR = {GAUSSIAN: 1e-4, EXPONENTIAL: 0.005}


def spectrum() -> tuple[Figure, Findings]:
    found = _measured_spectrum(ring.TAU, ring.CUTOFF)
    ideal = ring.ideal_spectrum(GAUSSIAN, ring.TAU, found.energies)
    cut = ring.cut_spectrum(GAUSSIAN, ring.TAU, ring.CUTOFF, found.energies)
    figure = new_figure(7.2, 4.2)
    axes = figure.add_subplot()
    axes.plot(found.energies, found.values, color=BLUE, label="circuits")
    _finish_spectrum(axes, (-23, 11))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.12), frameon=False)
    inset = axes.inset_axes((0.56, 0.55, 0.42, 0.4), xlim=(-23, 11), ylim=(-0.011, 0.019))
    inset.plot(found.energies, found.values - ideal, color=BLUE, linewidth=1, label="circuits")
    inset.plot(found.energies, cut - ideal, color=RED, linewidth=0.8, label="exact evolution, cut")
    inset.set_title("Error against cooling with no cutoff", fontsize=9)
    inset.tick_params(labelsize=8)
    inset.legend(frameon=False, fontsize=8, ncols=2, loc="upper center")
    return figure, {
        "Largest error of D, circuits": f"{abs(found.values - ideal).max():.4f}",
        "Largest error of D, cutoff alone": f"{abs(cut - ideal).max():.4f}",
    }


def spectra() -> tuple[Figure, Findings]:
    figure, findings = new_figure(7.2, 3.8), {}
    axes = figure.add_subplot()
    for tau, colour in zip((0.9, 1.1, 1.3, 1.5, 1.7), COLOURS, strict=False):
        cutoff = ring.CUTOFF * tau / ring.TAU  # the paper raises both together
        found = _measured_spectrum(tau, cutoff)
        label = f"τ = {tau}, $x_m$ = {cutoff:.1f}"
        axes.plot(found.energies, found.values, color=colour, linewidth=1.3, label=label)
        middle, left, right = found.values[1:-1], found.values[:-2], found.values[2:]
        peaks = found.energies[1:-1][(middle > np.maximum(left, right)) & (middle > 0.2)]
        findings[f"Peaks above 0.2 at τ = {tau}"] = ", ".join(f"{e:.1f}" for e in peaks)
    _finish_spectrum(axes, (-23, -5))
    axes.legend(frameon=False, title="Circuits", loc="upper right")
    return figure, findings


def infidelity() -> tuple[Figure, Findings]:
    figure, findings = new_figure(9.6, 7.2), {}
    panels = figure.subplots(2, 2, sharey="row")
    for row, (function, errors) in zip(panels, ERRORS.items(), strict=True):
        points = [ring.parameters(function, error) for error in errors]
        estimates = [sampling.wrong_parity(function, *point) for point in points]
        for axes, shot_noise in zip(row, (False, True), strict=True):
            _draw_exact_infidelities(axes, function)
            paper, ours = np.swapaxes([found[shot_noise] for found in estimates], 0, 1)
            times = np.prod(points, axis=1)
            _draw_sizes(axes, times, paper, RED, "s", "circuits: |1 − N/D|, the paper's D")
            _draw_sizes(axes, times, ours, BLUE, "o", "circuits: |1 − N/D|, one window")
            case = f"{function.name.title()}, {'single shots' if shot_noise else 'no shot noise'}"
            axes.set(title=case, xlabel="Longest time, τ·$x_m$", yscale="log")
            findings[f"{case}: 1 − N/D at time {times[-1]:.1f}, the paper's D and one window"] = (
                ", ".join(f"{v[-1].mean():.4f} ± {v[-1].std(ddof=1):.4f}" for v in (paper, ours))
            )
        row[0].set_ylabel("Infidelity, or its estimate")
        true = ring.infidelity(ring.cut_filter(function, *points[-1]))
        findings[f"{function.name.title()}: true infidelity there"] = f"{true:.1e}"
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    return figure, findings


def cooling() -> tuple[Figure, Findings]:
    taus, dense = np.linspace(0.1, ring.TAU, 9), np.linspace(0, ring.TAU, 200)
    found = np.array([sampling.wrong_parity(GAUSSIAN, tau, ring.CUTOFF)[True] for tau in taus])

    def ideal(at: np.ndarray) -> np.ndarray:
        return ring.populations(GAUSSIAN.g(np.outer(at, ring.levels().detunings)))

    parity, findings = 1 - ring.levels().wrong_parity, {}
    figure = new_figure(7.2, 5.2)
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(dense, ideal(dense)[:, ring.TARGET], "k:", label="exact cooling: fidelity")
    top.plot(dense, ideal(dense) @ parity, "k", linewidth=1, label="exact cooling: right parity")
    styles = (RED, "s", "the paper's D"), (BLUE, "o", "one window")
    for values, (colour, marker, name) in zip(1 - found.swapaxes(0, 1), styles, strict=True):
        error = values.mean(axis=1) - ideal(taus) @ parity
        style = {"color": colour, "fmt": marker, "markersize": 4, "capsize": 2}
        spread = values.std(axis=1, ddof=1)
        top.errorbar(taus, values.mean(axis=1), spread, label=f"circuits: {name}", **style)
        bottom.errorbar(taus, error, spread, **style)
        findings[f"Along the cooling, {name}: largest mean error, and largest spread"] = (
            f"{abs(error).max():.3f}, {spread.max():.3f}"
        )
    bottom.axhline(0, color="k", linewidth=1)
    top.set_ylabel("Weight in the cooled state")
    top.legend(frameon=False, loc="lower right")
    bottom.set(xlabel="Imaginary time τ", ylabel="Error against exact cooling")
    return figure, findings


def against_phase_estimation() -> tuple[Figure, Findings]:
    times = np.geomspace(3, 240, 1500)
    figure, findings = new_figure(7.2, 4.8), {}
    axes = figure.add_subplot(yscale="log", xlim=(0, 60), ylim=(1e-11, 1))
    for (name, curve), colour in zip(
        phase_estimation.infidelities(times).items(), COLOURS, strict=False
    ):
        axes.plot(times, curve, color=colour, linewidth=2.4 if "cooling" in name else 1, label=name)
        needed = [phase_estimation.time_needed(times, curve, level) for level in (1e-2, 1e-4, 1e-8)]
        findings[f"{name}: time for 10⁻², 10⁻⁴, 10⁻⁸"] = ", ".join(
            f"{time:.0f}" if time else "out of range" for time in needed
        )
    axes.set(xlabel="Evolution time in the longest circuit", ylabel="Infidelity")
    axes.set_title("Exact evolution, with no shot noise")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure, findings


def _measured_spectrum(tau: float, cutoff: float) -> Spectrum:
    settings = {"cooling.tau": tau, "cooling.cutoff": cutoff, "backend.shot_noise": False}
    return cirqcool.run(ring.experiment().updated(settings)).spectrum


def _finish_spectrum(axes: Axes, limits: tuple[float, float]) -> None:
    energies, weights, _ = ring.levels()
    axes.vlines(
        energies, 0, weights, "k", "dashed", linewidth=0.9, label="exact levels and weights"
    )
    axes.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    axes.set(xlim=limits, xlabel="Energy, in units of the coupling", ylabel="D(E)")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_exact_infidelities(axes: Axes, function: CoolingFunction) -> None:
    line = np.geomspace(ERRORS[function][0], LEAST_ERROR[function], 300)
    points = [ring.parameters(function, error) for error in line]
    times = np.prod(points, axis=1)
    true = [ring.infidelity(ring.cut_filter(function, *point)) for point in points]
    paper = [abs(ring.paper_infidelity(function, *point)) for point in points]
    axes.plot(times, line, "k--", linewidth=1, label="reference line: finite τ plus the tail")
    axes.plot(
        times, paper, color=RED, linewidth=1, label="exact evolution: |1 − N/D|, the paper's D"
    )
    axes.plot(times, true, color=BLUE, linewidth=1, label="exact evolution: true infidelity")
    axes.set(ylim=(min(true) / 3, 1), xscale="log" if function is EXPONENTIAL else "linear")


def _draw_sizes(
    axes: Axes, times: np.ndarray, values: np.ndarray, colour: str, marker: str, label: str
) -> None:
    """The median and the quartiles of each row's absolute values."""
    low, median, high = np.percentile(abs(values), [25, 50, 75], axis=1)
    bars = median - low, high - median
    axes.errorbar(
        times, median, bars, fmt=marker, color=colour, markersize=4, capsize=2, label=label
    )
