"""What a header says, by the words of the vocabulary."""

import re
import unicodedata
from functools import cache

from conwip_gym.io.tables.units import BRACKETS, split_unit
from conwip_gym.io.tables.vocabulary import fold, phrase_in, vocabulary

_BESIDE_ANY = ("filler", "name", "other", "time")  # As in "customer order due date".
_LONGEST_HEADER = 80


@cache
def _compounds(*meanings: str) -> frozenset[str]:
    """Blanks do not count, so compounds match too: `Auftragsnummer`, `duedate`, `交货日期`."""
    return frozenset(phrase.replace(" ", "") for meaning in meanings for phrase in vocabulary()[meaning])


def _splits_into(words: list[str], needed: frozenset[str], allowed: frozenset[str]) -> bool:
    """Whether the words' letters are a chain of `allowed` parts, of which one at least is `needed`."""
    letters = "".join(words)
    has_needed = {0: False}  # By the length of each prefix that is such a chain.
    for start in range(len(letters)):
        for end in range(start + 1, len(letters) + 1) if start in has_needed else ():
            part = letters[start:end]
            if part in allowed and (part in words or part in needed or not _is_particle(part)):
                has_needed[end] = has_needed.get(end) or has_needed[start] or part in needed
    return has_needed.get(len(letters), False)


def _is_particle(part: str) -> bool:
    """These are no part of a compound: `Templado` is not `temp la do`."""
    return len(part) == 2 and part.isascii() and part in vocabulary()["filler"]


class Heading:
    """The label of a column or a row, taken apart into its words and its unit."""

    def __init__(self, label: str) -> None:
        label = unicodedata.normalize("NFKC", label)
        self.text, self.time_unit = split_unit(label)
        self.unit = self.time_unit.unit
        self.words = fold(BRACKETS.sub(" ", self.text)).split() or fold(self.text).split()
        self.minutes_and_seconds = bool(re.search(r"(?<![h:])\bm+:ss", label.lower()))

    def says(self, meaning: str, beside: tuple[str, ...] = _BESIDE_ANY) -> bool:
        """Whether some of its words have this meaning, and all others one of those `beside`."""
        words = [word for word in self.words if not word.isdecimal()]
        is_short = sum(map(len, words)) <= _LONGEST_HEADER
        return is_short and _splits_into(words, _compounds(meaning), _compounds(meaning, *beside))

    def is_just(self, meaning: str) -> bool:
        return " ".join(self.words) in vocabulary()[meaning]

    def mentions(self, meaning: str) -> str | None:
        """A word or phrase of this meaning among the others, if there is one."""
        return phrase_in(" ".join(self.words), meaning)

    def without(self, *meanings: str) -> str:
        """The words that have none of these meanings."""
        text = f" {' '.join(self.words)} "
        for phrase in sorted({x for meaning in meanings for x in vocabulary()[meaning]}, key=lambda x: (-len(x), x)):
            text = text.replace(f" {phrase} " if phrase.isascii() else phrase, " ")
        return text.strip()

    def is_numbered(self, letters: str, *meanings: str) -> bool:
        """Whether it is like `M1` or `Machine 2 (saw)`: a number after one of the `letters` or words of `meanings`."""
        stem = re.match(r"(\D+?) \d+\b", " ".join(self.words))
        if stem is None:
            return False
        last = stem[1].split()[-1]
        return (stem[1] in letters or (len(last) == 1 and last in letters)) or any(
            phrase in vocabulary()[meaning] for meaning in meanings for phrase in (stem[1], last)
        )

    @property
    def is_known(self) -> bool:
        return any(
            self.says(meaning) for meaning in ("name", "due", "quantity", "priority", "machine", "station", "other")
        )

    @property
    def is_numbered_machine(self) -> bool:
        return self.is_numbered("mp", "station", "step")

    @property
    def counts_machines(self) -> bool:
        """Such as `Machines`, `Number of machines` or `Machine count`, but not `Machine number`."""
        if self.says("machines", ("station", "filler", "name", "quantity", "release")):
            return True
        return self.says("station", ("quantity", "filler")) and self.says("quantity", ("station", "filler"))

    @property
    def names_times(self) -> bool:
        """Whether its column holds times by the header alone."""
        return bool(self.unit or self.is_numbered_machine or self.says("time") or self.mentions("machine"))
