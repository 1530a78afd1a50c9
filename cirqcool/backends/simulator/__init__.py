"""Simulating circuit families on this machine.

`qsim.py` is the back end, and `methods.py` chooses its method. `walk.py` gives exact probabilities
from state vectors or density matrices on qsim, `sector/` gives them from the basis states in reach,
and `trajectories.py` samples noise where no density matrix fits.
"""
