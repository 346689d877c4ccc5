"""All the stable matchings of a two-sided market.

The public names are those in `__all__` here, in `allstable.generate` and in `allstable.theory`.
Every other module is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from allstable.support.version import __version__

__all__ = [
    "FILE_PARTS",
    "OBJECTIVES",
    "Allocation",
    "AllstableError",
    "AllstableWarning",
    "Answer",
    "Estimate",
    "Explanation",
    "GroupAllocation",
    "InputError",
    "Lattice",
    "LedgerEntry",
    "Letter",
    "LotteryChances",
    "Market",
    "Matching",
    "NoStableMatching",
    "Pairing",
    "Preview",
    "Problem",
    "Question",
    "Recipe",
    "Roommates",
    "Rotation",
    "Simulation",
    "TablePreview",
    "TableRecipe",
    "TieBreaking",
    "TimeLimitExceeded",
    "__version__",
    "allocate",
    "allocate_group",
    "amend",
    "analyze",
    "assign_files",
    "batch_statistics",
    "generate",
    "lottery_chances",
    "preview",
    "read",
    "read_matching",
    "read_roommates",
    "rule_costs",
    "simulate",
    "theory",
    "write_graph",
    "write_letters",
    "write_market",
    "write_matching",
    "write_pairing",
    "write_report",
]

if TYPE_CHECKING:
    from allstable import generate, theory
    from allstable.allocation import Allocation, allocate
    from allstable.amendment import amend
    from allstable.choose.objectives import NAMES as OBJECTIVES
    from allstable.costs import rule_costs
    from allstable.errors import (
        AllstableError,
        AllstableWarning,
        Answer,
        InputError,
        NoStableMatching,
        Problem,
        TimeLimitExceeded,
    )
    from allstable.experiments.batch import batch_statistics
    from allstable.experiments.lotteries import LotteryChances, lottery_chances
    from allstable.experiments.simulation import Simulation, simulate
    from allstable.explain.explanation import Explanation
    from allstable.explain.letters import Letter
    from allstable.group_allocation import GroupAllocation, allocate_group
    from allstable.io.assign import assign_files
    from allstable.io.check.ledger import LedgerEntry
    from allstable.io.groups import read_roommates, write_pairing
    from allstable.io.matchings import read_matching
    from allstable.io.options import FILE_PARTS
    from allstable.io.preview import Preview, Question, TablePreview, preview
    from allstable.io.read import read
    from allstable.io.recipe.fields import Recipe, TableRecipe
    from allstable.io.write.letters import write_letters
    from allstable.io.write.market import write_market
    from allstable.io.write.matching import write_matching
    from allstable.lattice import Lattice
    from allstable.market import Market
    from allstable.model.matching import Matching, Rotation
    from allstable.model.tie_breaking import TieBreaking
    from allstable.poset.estimate import Estimate
    from allstable.report.analysis import analyze
    from allstable.report.page import write_report
    from allstable.report.pictures import write_graph
    from allstable.roommates.group import Roommates
    from allstable.roommates.pairing import Pairing
else:
    # Each is imported on first use, so that the command can take charge of Ctrl-C at once.
    _HOMES = {
        "allocation": ("Allocation", "allocate"),
        "amendment": ("amend",),
        "costs": ("rule_costs",),
        "errors": (
            "AllstableError",
            "AllstableWarning",
            "Answer",
            "InputError",
            "NoStableMatching",
            "Problem",
            "TimeLimitExceeded",
        ),
        "experiments.batch": ("batch_statistics",),
        "experiments.lotteries": ("LotteryChances", "lottery_chances"),
        "experiments.simulation": ("Simulation", "simulate"),
        "explain.explanation": ("Explanation",),
        "group_allocation": ("GroupAllocation", "allocate_group"),
        "io.assign": ("assign_files",),
        "io.check.ledger": ("LedgerEntry",),
        "io.groups": ("read_roommates", "write_pairing"),
        "io.options": ("FILE_PARTS",),
        "io.matchings": ("read_matching",),
        "io.preview": ("Preview", "Question", "TablePreview", "preview"),
        "io.read": ("read",),
        "io.recipe.fields": ("Recipe", "TableRecipe"),
        "io.write.letters": ("write_letters",),
        "io.write.market": ("write_market",),
        "io.write.matching": ("write_matching",),
        "lattice": ("Lattice",),
        "explain.letters": ("Letter",),
        "market": ("Market",),
        "model.matching": ("Matching", "Rotation"),
        "model.tie_breaking": ("TieBreaking",),
        "poset.estimate": ("Estimate",),
        "report.analysis": ("analyze",),
        "report.page": ("write_report",),
        "report.pictures": ("write_graph",),
        "roommates.group": ("Roommates",),
        "roommates.pairing": ("Pairing",),
    }

    def __getattr__(name):
        if name in ("generate", "theory"):
            return import_module(f"allstable.{name}")
        if name == "OBJECTIVES":
            return import_module("allstable.choose.objectives").NAMES
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"allstable.{home}"), name))
        raise AttributeError(f"module 'allstable' has no attribute {name!r}")

    def __dir__():
        return __all__
