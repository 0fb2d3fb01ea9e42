"""All that a plugin needs. What is not named here is private to gridfront."""

from gridfront.sdk import checks, indicators, limits, pareto, slots
from gridfront.sdk.algorithm import Algorithm, Move, Search, Task
from gridfront.sdk.arrays import Floats, Indices, Mask
from gridfront.sdk.checkpoints import checkpoint
from gridfront.sdk.errors import Fault, GridfrontError, InputError
from gridfront.sdk.hooks import hookimpl
from gridfront.sdk.kernel import kernel
from gridfront.sdk.linear import FormBuilder, LinearForm, NoFormError, Program
from gridfront.sdk.model import Model
from gridfront.sdk.operator import Operator, Parents
from gridfront.sdk.options import AlgorithmChoice, OperatorChoice, Weights
from gridfront.sdk.parameters import (
    Fraction,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Whole,
)
from gridfront.sdk.population import Population
from gridfront.sdk.problem import Intent, Metric, Problem, Scores, Verification
from gridfront.sdk.registry import Registry
from gridfront.sdk.rule import Rule
from gridfront.sdk.series import Series
from gridfront.sdk.space import Space, Variable
from gridfront.sdk.tables import Chart, Explanation, Table
from gridfront.sdk.time_axis import TimeAxis

__all__ = [
    "Algorithm",
    "AlgorithmChoice",
    "Chart",
    "Explanation",
    "Fault",
    "Floats",
    "FormBuilder",
    "Fraction",
    "GridfrontError",
    "Indices",
    "InputError",
    "Intent",
    "LinearForm",
    "Mask",
    "Metric",
    "Model",
    "Move",
    "Name",
    "NoFormError",
    "NonNegative",
    "Number",
    "Operator",
    "OperatorChoice",
    "Parameters",
    "Parents",
    "Population",
    "Positive",
    "Problem",
    "Program",
    "Registry",
    "Rule",
    "Scores",
    "Search",
    "Series",
    "Space",
    "Table",
    "Task",
    "TimeAxis",
    "Variable",
    "Verification",
    "Weights",
    "Whole",
    "checkpoint",
    "checks",
    "hookimpl",
    "indicators",
    "kernel",
    "limits",
    "pareto",
    "slots",
]
