"""Release rules for the running line, and the front door that runs them."""

from baselines.live.operating import COEFFICIENTS, RULES, LiveResult, operate, run_rule

__all__ = ["COEFFICIENTS", "RULES", "LiveResult", "operate", "run_rule"]
