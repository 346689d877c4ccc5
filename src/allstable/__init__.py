"""All the stable matchings of a two-sided market.

The public names are those in `__all__` here, in `allstable.generate` and in `allstable.theory`.
Every other module is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from allstable import generate
from allstable.choose import objectives as _objectives
from allstable.errors import (
    AllstableError,
    AllstableWarning,
    Answer,
    InputError,
    NoStableMatching,
    Problem,
    TimeLimitExceeded,
)
from allstable.explain import Explanation
from allstable.lattice import Lattice
from allstable.market import Market
from allstable.model.matching import Matching, Rotation
from allstable.model.profile import TieBreaking
from allstable.poset.estimate import Estimate
from allstable.version import __version__

OBJECTIVES = tuple(_objectives.OBJECTIVES)

__all__ = [
    "OBJECTIVES",
    "AllstableError",
    "AllstableWarning",
    "Answer",
    "Estimate",
    "Explanation",
    "InputError",
    "Lattice",
    "LotteryChances",
    "Market",
    "Matching",
    "NoStableMatching",
    "Preview",
    "Problem",
    "Recipe",
    "Rotation",
    "Simulation",
    "TablePreview",
    "TableRecipe",
    "TieBreaking",
    "TimeLimitExceeded",
    "__version__",
    "generate",
    "lottery_chances",
    "preview",
    "read",
    "simulate",
    "theory",
    "write_graph",
    "write_report",
]

if TYPE_CHECKING:
    from allstable import theory
    from allstable.experiments.lotteries import LotteryChances, lottery_chances
    from allstable.experiments.simulation import Simulation, simulate
    from allstable.io.preview import Preview, TablePreview, preview
    from allstable.io.read import read
    from allstable.io.recipe import Recipe, TableRecipe
    from allstable.report.page import write_report
    from allstable.report.pictures import write_graph
else:
    _ON_FIRST_USE = {
        "LotteryChances": "experiments.lotteries",
        "lottery_chances": "experiments.lotteries",
        "Simulation": "experiments.simulation",
        "simulate": "experiments.simulation",
        "read": "io.read",
        "preview": "io.preview",
        "Preview": "io.preview",
        "TablePreview": "io.preview",
        "Recipe": "io.recipe",
        "TableRecipe": "io.recipe",
        "write_report": "report.page",
        "write_graph": "report.pictures",
    }

    def __getattr__(name):
        if name == "theory":
            return import_module("allstable.theory")
        if name in _ON_FIRST_USE:
            return getattr(import_module(f"allstable.{_ON_FIRST_USE[name]}"), name)
        raise AttributeError(f"module 'allstable' has no attribute {name!r}")

    def __dir__():
        return __all__
