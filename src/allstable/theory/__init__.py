"""Cai and Thomas's definitions in plain Python, for markets with capacities of 1.

The paper's men are the left side and its women the right. Ties count as they were broken.
"""

from allstable.theory.chains import RejectionChain, rejection_chain, truncate
from allstable.theory.events import (
    Divorce,
    Event,
    Label,
    Proposal,
    Rejection,
    RotationFound,
    Settled,
    Start,
)
from allstable.theory.labelling import gusfield_irving_edges
from allstable.theory.proposals import Run, deferred_acceptance
from allstable.theory.walking import walk

__all__ = [
    "Divorce",
    "Event",
    "Label",
    "Proposal",
    "Rejection",
    "RejectionChain",
    "RotationFound",
    "Run",
    "Settled",
    "Start",
    "deferred_acceptance",
    "gusfield_irving_edges",
    "rejection_chain",
    "truncate",
    "walk",
]
