from oracle import optimum

from baselines import solve, study_cards
from conwip_gym import generate


def test_the_card_study_equals_enumeration():
    line = generate(6, 4, seed=3)
    study, optima = study_cards(line, tolerance=5), {c: optimum(line.with_cards(c)) for c in range(1, 7)}
    assert all(plan.makespan == optima[cards] for cards, plan in study.schedules.items())
    assert study.fewest == min(c for c in optima if optima[c] <= 1.05 * optima[6])


def test_more_cards_never_look_worse_even_with_a_poor_solver():
    study = study_cards(generate(90, 45, seed=0), lambda line: solve(line, "siro", seed=line.cards or 0), tolerance=0.5)
    spans = [plan.makespan for plan in study.schedules.values()]
    assert spans == sorted(spans, reverse=True)
    assert (
        study.schedules[study.fewest - 1].makespan
        > 1.005 * study.unlimited.makespan
        >= study.schedules[study.fewest].makespan
    )


def test_the_card_study_answers_for_the_objective():
    line = generate(6, 4, seed=3, objective="tardiness")
    study, optima = study_cards(line, tolerance=5), {c: optimum(line.with_cards(c)) for c in range(1, 7)}
    assert [row[1] for row in study.table().rows[:-1]] == [optima[cards] for cards in study.schedules]
    assert (study.table().header[1], study.fewest) == (
        "tardiness",
        min(c for c in optima if optima[c] <= 1.05 * optima[6]),
    )
