"""What a better rule and fewer cards would bring, in words that the intervals bear out."""

import numpy as np

from baselines.experiments import holm, signed_rank_p
from baselines.studies.operation.figures import REFERENCE, Case, Figures, card_words, noun_of, rounded, unit_of
from conwip_gym.support import Array

_LEVEL = 0.05
_TODAY = "first come, first served"


def conclude(study: Figures) -> str:
    if (REFERENCE, study.line.cards) not in study.values:
        return _on_overload(study)
    return "\n".join(filter(None, [_on_rules(study), _on_fewer_cards(study)]))


def _on_overload(study: Figures) -> str:
    today = study.line.cards
    opening = f"With {card_words(today)}, as today, {_TODAY} cannot keep up with these orders."
    if not study.values:
        return f"{opening} Nor can any rule and card count that was tried; try a lower --utilization."
    counts = [cards for cards in study.cards if any((name, cards) in study.values for name in study.policies)]
    cards = today if today in counts else counts[0]
    names = ", ".join(name for name in study.policies if (name, cards) in study.values)
    return f"{opening} With {card_words(cards)} the line keeps up under {names}."


def _on_rules(study: Figures) -> str:
    today, noun = study.line.cards, noun_of(study, study.criterion)
    if len(study.policies) == 1:
        return ""
    if not study.values[REFERENCE, today][study.criterion].any():
        return f"With {card_words(today)}, as today, {_TODAY} had no {noun} in any stream, so no rule can lower it."
    better = _clearly_better(study, today)
    if not better:
        return (
            f"With {card_words(today)}, as today, no rule clearly has less {noun} than {_TODAY}; "
            "more --streams may show a difference."
        )
    best = min(better, key=lambda case: _mean(study, study.criterion, case))
    effects = _effects(study, best, [study.criterion, "lead_time"])
    return f"With {card_words(today)}, as today, {best[0]} in place of {_TODAY} {effects}."


def _on_fewer_cards(study: Figures) -> str:
    """It names the fewest cards that do no worse than today, or else the price of the next count down."""
    fewer = study.cards[: study.cards.index(study.line.cards)]
    if not fewer:
        return ""
    cases = [case for case in study.values if case[1] in fewer]
    if not cases:
        return f"With {card_words(fewer[-1])}, the line cannot keep up under any rule that was tried.{_on_more(study)}"
    harmless = [case for case in cases if _is_unchanged(study, study.criterion, case)]
    harmless += [case for cards in fewer for case in _clearly_better(study, cards)]
    cards = min(case[1] or 0 for case in harmless) if harmless else max(case[1] or 0 for case in cases)
    candidates = [case for case in harmless or cases if case[1] == cards]
    best = min(candidates, key=lambda case: _mean(study, study.criterion, case))
    effects = _effects(study, best, ["wip", study.criterion, "lead_time"])
    return f"Against {_TODAY} with {card_words(study.line.cards)}, {best[0]} with {card_words(cards)} {effects}."


def _on_more(study: Figures) -> str:
    """Where no card can be spared, the next count up may pay."""
    for cards in study.cards[study.cards.index(study.line.cards) + 1 :][:1]:
        case = REFERENCE, cards
        if case in study.values and _direction(study, study.criterion, case) < 0:
            return f" Going to {card_words(cards)} under {_TODAY} {_effects(study, case, [study.criterion, 'wip'])}."
    return ""


def _mean(study: Figures, figure: str, case: Case) -> float:
    return float(study.values[case][figure].mean())


def _differences(study: Figures, figure: str, case: Case) -> Array:
    return study.values[case][figure] - study.values[REFERENCE, study.line.cards][figure]


def _p_value(differences: Array) -> float | None:
    return signed_rank_p(differences / (np.abs(differences).max() or 1), np.arange(len(differences)))


def _direction(study: Figures, figure: str, case: Case) -> int:
    """-1 if the figure is clearly lower than today, 1 if it is clearly higher, and else 0."""
    _, low, high = study.change(figure, *case)
    if low is None or high is None or _is_unchanged(study, figure, case):
        return 0
    return (low > 0) - (high < 0)


def _is_unchanged(study: Figures, figure: str, case: Case) -> bool:
    return np.allclose(study.values[case][figure], study.values[REFERENCE, study.line.cards][figure], 1e-6, 0)


def _clearly_better(study: Figures, cards: int | None) -> list[Case]:
    """The best rule is picked from several, so its gain must also pass a test that is corrected for their number."""
    rivals = [case for case in study.values if case[1] == cards and case != (REFERENCE, study.line.cards)]
    tests = holm([_p_value(_differences(study, study.criterion, case)) for case in rivals])
    passed = [case for case, p in zip(rivals, tests, strict=True) if p is not None and p < _LEVEL]
    return [case for case in passed if _direction(study, study.criterion, case) < 0]


def _effects(study: Figures, case: Case, figures: list[str]) -> str:
    *others, last = (_effect(study, figure, case) for figure in dict.fromkeys(figures))
    return f"{', '.join(others)}, and {last}" if others else last


def _effect(study: Figures, figure: str, case: Case) -> str:
    noun, direction = noun_of(study, figure), _direction(study, figure, case)
    _, low, high = study.change(figure, *case)
    if _is_unchanged(study, figure, case):
        return f"leaves the {noun} as it is"
    if not direction or low is None or high is None:
        return f"makes no clear difference to the {noun}"
    before, after = _mean(study, figure, (REFERENCE, study.line.cards)), _mean(study, figure, case)
    least, most = sorted([abs(low), abs(high)])
    if direction < 0:
        verb, size = "cuts", f"by at least {rounded(least)}, with 95% confidence"
    else:
        verb, size = "raises", f"by up to {rounded(most)}, with 95% confidence"
    return f"{verb} the {noun} from {rounded(before)} to {rounded(after, unit_of(study, figure))} ({size})"
