"""Release rules for the running line, and the front door that runs them."""

from baselines.live.operating import (
    COEFFICIENTS,
    RULES,
    LiveResult,
    operate,
    plan_by_policy,
    rule_fingerprint,
    run_rule,
)

__all__ = ["COEFFICIENTS", "RULES", "LiveResult", "operate", "plan_by_policy", "rule_fingerprint", "run_rule"]
