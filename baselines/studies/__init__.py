"""Questions about a line, or about the field, that take many runs to answer."""

from baselines.studies.cards import CardStudy, study_cards
from baselines.studies.paper import Enumeration, Experiment

__all__ = ["CardStudy", "Enumeration", "Experiment", "study_cards"]
