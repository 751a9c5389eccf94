"""Tuning the annealer: experiments on it, with users' problems as the noise factor."""

from rdsa.tuning.procedure import tune
from rdsa.tuning.study import Confirmation, Study

__all__ = ["Confirmation", "Study", "tune"]
