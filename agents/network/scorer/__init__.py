"""The network of `SequencerPolicy`: one scorer shared by all jobs. `adapters/torch_scorer.py` has it in torch."""

from agents.network.scorer.live import live_scores
from agents.network.scorer.network import Scorer
from agents.network.scorer.scoring import first_rows
from agents.network.scorer.subject import Subject
from agents.network.scorer.value_evaluation import ValueEvaluation
from agents.network.scorer.weights import (
    FAMILY_SHARE,
    FOR_SUMS,
    IS_FLOW_TIME,
    IS_TARDINESS,
    JOB_FEATURES,
    MEAN_SETUP,
    OF_LIVE,
    OF_STATIONS,
    SHORTLIST,
    checked_hidden,
    for_features,
    summary_size,
)

__all__ = [
    "FAMILY_SHARE",
    "FOR_SUMS",
    "IS_FLOW_TIME",
    "IS_TARDINESS",
    "JOB_FEATURES",
    "MEAN_SETUP",
    "OF_LIVE",
    "OF_STATIONS",
    "SHORTLIST",
    "Scorer",
    "Subject",
    "ValueEvaluation",
    "checked_hidden",
    "first_rows",
    "for_features",
    "live_scores",
    "summary_size",
]
