"""The noise that a simulation adds to each moment.

A `Source` is shown a `Layer`, which is a moment without its angles, and yields the channels that
follow it. `Noise` multiplies the channels of all its sources. The simulators and the planner's
forecast see only that product, so a new source needs no change in them. The one source that is
treated apart is `CirqNoise`, as a model that is not local has to be run on whole circuits
(`backends/simulator/circuit_sampler.py`). The estimator sees no source: it fits the damping.

| File | Holds |
|---|---|
| `channels.py` | Channels as Pauli transfer matrices |
| `sources.py` | `Source`, `Noise`, and the sources that take a number or two |
| `calibrated.py` | The source that a processor's calibration gives |
| `cirq_noise.py` | The source that any `cirq.NoiseModel` gives |

To add a kind of noise:

1. Write a frozen dataclass with a `channels(layer)` method in `sources.py`, and export it from
   `backends/__init__.py`.
2. Give it a key in `NoiseTable` (`experiment/noise_tables.py`), and the same key with its
   description in `NoiseKeys` (`experiment/keys.py`).
3. Add it to the sources in `Setup.noise` (`planning/run_setup.py`), unless its strength is zero.
   They act in the order of that list, and any source at all makes the run count as noisy.
4. If it is coherent, count it as unpublished in `trust` (`planning/coherence.py`), so that the
   circuits twirl it away or the error bars allow for it.

A `Layer` has no angles and no place in the circuit, so a source cannot depend on either. Noise
that does has to be given as a `cirq.NoiseModel`.
"""
