"""Questions about a line, or about the field, that take many runs to answer."""

from baselines.studies.border import Border
from baselines.studies.cards import CardStudy, study_cards
from baselines.studies.operation import DEFAULT_LENGTH, DEFAULT_STREAMS, OperationStudy, study_operation
from baselines.studies.paper import Enumeration, Experiment
from baselines.studies.simple_rules import SimpleRules

__all__ = [
    "DEFAULT_LENGTH",
    "DEFAULT_STREAMS",
    "Border",
    "CardStudy",
    "Enumeration",
    "Experiment",
    "OperationStudy",
    "SimpleRules",
    "study_cards",
    "study_operation",
]
