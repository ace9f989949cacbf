"""Problems, pseudo-trees and results. Imports nothing else of dcopbench."""

from dcopbench.model.errors import InputError
from dcopbench.model.problem import Array, Constraint, Label, Problem, Variable
from dcopbench.model.result import Result, Solution

__all__ = [
    "Array",
    "Constraint",
    "InputError",
    "Label",
    "Problem",
    "Result",
    "Solution",
    "Variable",
]
