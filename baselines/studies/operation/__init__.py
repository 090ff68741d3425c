"""A plant's own products as a running line, under each release rule and card count."""

from baselines.studies.operation.running import DEFAULT_LENGTH, DEFAULT_STREAMS, study_operation
from baselines.studies.operation.study import OperationStudy

__all__ = ["DEFAULT_LENGTH", "DEFAULT_STREAMS", "OperationStudy", "study_operation"]
