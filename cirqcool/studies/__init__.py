"""Sweeps of experiments, over local processes or a Dask cluster."""

from cirqcool.studies.runner import run_study

__all__ = ["run_study"]
