"""The noise that a simulation adds to each moment.

A `Source` is shown a `Layer`, which is a moment without its angles, and yields the channels that
follow it. `Noise` multiplies the channels of all its sources. The simulators and the planner's
forecast see only that product, so none of them knows which sources there are.

| File | Holds |
|---|---|
| `channels.py` | Channels as Pauli transfer matrices |
| `sources.py` | `Source`, `Noise`, and the sources that take a number or two |
| `calibrated.py` | The source that a processor's calibration gives |
| `cirq_noise.py` | The source that any `cirq.NoiseModel` gives |

To add a kind of noise:

1. Write a frozen dataclass with a `channels(layer)` method in `sources.py`.
2. Give it a key in `NoiseTable` (`experiment/noise_tables.py`).
3. Append it to the sources in `Setup.noise` (`planning/run_setup.py`).
4. If it is coherent, count it as unpublished in `trust` (`planning/coherence.py`), so that the
   circuits twirl it away or the error bars allow for it.
"""
