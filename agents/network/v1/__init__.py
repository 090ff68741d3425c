"""Version 1: one scorer shared by all jobs, on version 1 of the features. `adapters/torch_v1.py` is its twin."""

from agents.network.v1.network import NetworkV1
from agents.network.v1.weights import SHORTLIST, SUMMARY

__all__ = ["SHORTLIST", "SUMMARY", "NetworkV1"]
