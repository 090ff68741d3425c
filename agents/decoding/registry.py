"""The decodings that have a method's name. Comparisons and the command's help read this table."""

from typing import NamedTuple


class Decoding(NamedTuple):
    summary: str
    beam: bool = False
    improve: bool = False


DECODINGS = {
    "agent": Decoding("One greedy pass of the learned sequencer"),
    "agent-beam": Decoding("A beam search with its Q-network", beam=True),
    "agent-ig": Decoding("That beam, then iterated greedy", beam=True, improve=True),
}
