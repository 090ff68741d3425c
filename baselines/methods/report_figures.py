"""The figures below a report's tables, each as a label and a text."""

import math

from baselines.core import Result
from conwip_gym import Calendar, Instance, Risk, Schedule
from conwip_gym.model import (
    OBJECTIVES,
    counted,
    has_pieces,
    late_orders,
    overdue_cost,
    pieces_by_order,
    shown,
    shown_bound,
    tardiness_by_order,
    tidy,
    time_decimals,
)
from conwip_gym.support import percent_above

Figures = list[tuple[str, str]]

_WIDEST_GAP = 50  # In %. A bound that is further below the cost tells of its own weakness, and not of the plan's.


def makespan_figures(plan: Schedule, given: Schedule, calendar: Calendar | None) -> Figures:
    decimals = time_decimals(plan.instance)
    text = shown(plan.makespan, decimals)
    if calendar is not None:
        text += f" {calendar.unit}, until {shown(calendar.date_of(plan.makespan))}"
    comparison = _beside(plan.makespan, given.makespan, "shorter", "longer", decimals)
    return [("Makespan", text), ("Given order", comparison)]


def lateness_figures(plan: Schedule, given: Schedule) -> Figures:
    if plan.instance.due is None:
        return []
    orders = len(pieces_by_order(plan.instance))
    return [("Late orders", f"{len(late_orders(plan))} of {orders}; {len(late_orders(given))} in the given order")]


def cost_figures(plan: Schedule, given: Schedule) -> Figures:
    line = plan.instance
    if line.objective == "makespan":
        return []
    text = shown(plan.cost)
    if has_pieces(line) and not line.together:
        text += f", summed over {line.jobs} pieces"
    figures = [(_noun(line).capitalize(), text), ("Given order", _beside(plan.cost, given.cost, "lower", "higher"))]
    if has_pieces(line) and line.due is not None:
        ours, theirs = tardiness_by_order(plan), tardiness_by_order(given)
        # Orders that stay together are charged by their last piece, but another piece may be later still.
        repeats_the_cost = line.together and math.isclose(ours, plan.cost) and math.isclose(theirs, given.cost)
        if not repeats_the_cost:
            figures.append(("By order", f"tardiness {shown(ours)}; {shown(theirs)} in the given order"))
    return figures


def risk_figures(risk: Risk | None) -> Figures:
    if risk is None:
        return []
    summary, figures = risk.summary(), []
    for noun, spread in {"makespan": summary["makespan"], _noun(risk.plan.instance): summary["cost"]}.items():
        quantiles = f"median {shown(spread['median'])}, 90th percentile {shown(spread['p90'])}"
        figures.append(("Risk", f"{noun} in {summary['runs']:,} runs: {quantiles}"))
    return figures


def bound_figures(line: Instance, cost: float, bound: float, gap: float | None, prefix_length: int) -> Figures:
    decimals = _cost_decimals(line)
    text = shown_bound(bound, decimals)
    scope = f" of the plans that begin with the same {counted(prefix_length, 'job')}" if prefix_length else ""
    if bound >= cost:
        if text != shown(cost, decimals):  # The cost was rounded up, which a bound must not be.
            text = f"equal to the {_noun(line)}"
        verdict = f"the best{scope}" if scope else "optimal"
        if not scope and line.objective != "makespan":  # The makespan stands above it, and need not be the least.
            verdict += f" for the {_noun(line)}"
        return [("Lower bound", f"{text} (this plan is {verdict})")]
    if gap is None or gap > _WIDEST_GAP:
        return []
    # The gap is a guarantee, so it is rounded up.
    percent = f"{math.ceil(gap)}" if gap >= 10 else f"{max(math.ceil(100 * gap), 1) / 100:.2f}"
    best = f"the best{scope}" if scope else "the optimum"
    return [("Lower bound", f"{text} (at most {percent}% above {best})")]


def best_known_figures(line: Instance, cost: float, best_known: float | None) -> Figures:
    if best_known is None:
        return []
    above = f" ({percent_above(cost, best_known):+.2f}%)" if best_known else ""
    return [("Best known", f"{shown(best_known, _cost_decimals(line))}{above}")]


def method_figures(line: Instance, result: Result) -> Figures:
    method = f"{result.method}, {result.runtime:.3g} s"
    if result.interrupted:
        method += ", stopped early"
    return [("Cards", str(line.cards or "no limit")), ("Method", method)]


def advice(line: Instance) -> list[str]:
    if line.due is None:
        return []
    notes, noun = [], _noun(line)
    if overdue := overdue_cost(line):
        notes.append(f"the {noun} counts from the start; the delay before it adds {shown(overdue)} to every plan")
    if OBJECTIVES[line.objective].counts_from != "due":
        notes.append(f"the {noun} ignores the due dates; to heed them, pass --objective tardiness")
    if has_pieces(line) and not line.together:
        notes.append("each piece is planned on its own; to keep each order in one run, pass --quantity together")
    return notes


def _noun(line: Instance) -> str:
    return OBJECTIVES[line.objective].noun


def _cost_decimals(line: Instance) -> int:
    return time_decimals(line) if line.objective == "makespan" else 0


def _beside(ours: float, given: float, less: str, more: str, decimals: int = 0) -> str:
    """The given order's figure, and how the plan's differs. A change is never rounded to 0% or to a fall of 100%."""
    text = shown(given, decimals)
    if not given:
        return text
    if not ours:
        return f"{text} (this plan has none)"
    if tidy(ours) == tidy(given):
        return f"{text} (the same)"
    change = percent_above(ours, given)
    size = f"{abs(change):.1f}%"
    if size == "0.0%":
        size = "less than 0.1%"
    elif size == "100.0%" and change < 0:
        size = "more than 99.9%"
    return f"{text} (this plan is {size} {more if change > 0 else less})"
