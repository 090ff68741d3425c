from hypothesis import given
from oracle import lines, span

from baselines import solve
from conwip_gym import Instance, benchmark, generate


@given(lines(12))
def test_conwip_neh_equals_the_papers_plain_way(line):
    sequence = []
    for job in sorted(range(line.jobs), key=lambda job: -line.times[job].sum()):
        tries = ([*sequence[:k], job, *sequence[k:]] for k in range(len(sequence) + 1))
        sequence = min(tries, key=lambda partial: span(line, partial))
    assert solve(line, "conwip-neh").sequence == sequence


def test_neh_gives_the_published_makespans():
    published = [1286, 1365, 1159, 1325, 1305, 1228, 1278, 1223, 1291, 1151]
    assert [solve(line, "neh").makespan for line in benchmark("taillard")[:10]] == published


def test_neh_builds_without_cards_and_decimal_ties_stay_ties():
    line = generate(30, 5, 3, seed=0)
    assert solve(line, "neh").sequence == solve(line.with_cards(None)).sequence != solve(line).sequence
    assert solve(Instance(line.times / 10, 3)).sequence == solve(line).sequence
