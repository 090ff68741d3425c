"""Release rules for the running line, and the front door that runs them."""

from baselines.live.operating import RULES, LiveResult, operate, run_rule

__all__ = ["RULES", "LiveResult", "operate", "run_rule"]
