"""What a header says, by the words in `data/header_words.json`, whatever their case and accents.

That file lists each language's words by what they mean. A word that several languages share stands under the first.
`ambiguous` words may also name a machine; `filler` words mean nothing by themselves.
"""

import json
import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path

UNITS = ("s", "min", "h", "d")
_NO_ACCENTS = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d", "º": "o", "°": "o"})  # noqa: RUF001
_BESIDE_ANY = ("filler", "name", "other", "time")  # As in "customer order due date".
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_LONGEST_HEADER = 80


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words and numbers with no accents, one blank apart: `DueDate_2` becomes `due date 2`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = unicodedata.normalize("NFKD", spaced.casefold()).translate(_NO_ACCENTS)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


@cache
def vocabulary() -> dict[str, frozenset[str]]:
    languages = json.loads((Path(__file__).parent / "data" / "header_words.json").read_text("utf-8"))
    words: dict[str, set[str]] = defaultdict(set)
    for meanings in languages.values():
        for meaning, phrases in meanings.items():
            words[meaning] |= {fold(phrase) for phrase in phrases.split(",")}
    return {meaning: frozenset(phrases) for meaning, phrases in words.items()}


def _any_of(*meanings: str) -> str:
    phrases = {phrase.replace(" ", "") for meaning in meanings for phrase in vocabulary()[meaning]}
    return f"(?:{'|'.join(sorted(phrases, key=len, reverse=True))})"


@cache
def _whole_header(meaning: str, beside: tuple[str, ...]) -> re.Pattern[str]:
    """Blanks do not count, so compounds match too: `Auftragsnummer`, `duedate`, `交货日期`."""
    others = _any_of(meaning, *beside)
    return re.compile(f"{others}{{0,4}}?{_any_of(meaning)}{others}{{0,4}}")


def unit_of(text: str) -> str | None:
    return next((unit for unit in UNITS if fold(text) in vocabulary()[unit]), None)


class Heading:
    """The label of a column or a row, taken apart into its words and its unit."""

    def __init__(self, label: str) -> None:
        label = unicodedata.normalize("NFKC", label)
        self.unit: str | None = None
        self.text, self.per_piece, self.is_rate = label, False, False
        for match in _BRACKETS.finditer(label):
            if self._read_unit(match[1] or match[2] or ""):
                self.text = label.replace(match[0], "").strip()
        ending = re.fullmatch(r"(.*?\w)(?:,?\s+in\s+|\s*[,/]\s*|[\s_]+)(\w{2,}|[hs])(\s*/\s*\w+)?\.?", label)
        if self.unit is None and ending and self._read_unit(ending[2] + (ending[3] or "")):
            self.text = ending[1]
        elif self.unit is None and len(label) > 1 and self._read_unit(label):
            self.text = label
        self.words = fold(_BRACKETS.sub(" ", self.text)).split() or fold(self.text).split()
        self.minutes_and_seconds = bool(re.search(r"(?<![h:])\bm+:ss", label.lower()))

    def _read_unit(self, text: str) -> bool:
        first, *per = (fold(part) for part in re.split(r"/|\s(?:per|pro|por|par)\s", text))
        if per and first in vocabulary()["piece"] and unit_of(per[0]):
            self.is_rate = True
        elif unit := unit_of(re.sub(r"^(in|en|em) ", "", first)):
            self.unit, self.per_piece = unit, bool(per) and per[0] in vocabulary()["piece"]
        return self.unit is not None

    def says(self, meaning: str, beside: tuple[str, ...] = _BESIDE_ANY) -> bool:
        """Whether some of its words have this meaning, and all others one of those `beside`."""
        letters = "".join(word for word in self.words if not word.isdecimal())
        return len(letters) <= _LONGEST_HEADER and bool(_whole_header(meaning, beside).fullmatch(letters))

    def is_just(self, meaning: str) -> bool:
        return " ".join(self.words) in vocabulary()[meaning]

    def mentions(self, meaning: str) -> str | None:
        """A word or phrase of this meaning among the others, if there is one."""
        text = f" {' '.join(self.words)} "
        found = (
            x
            for x in sorted(vocabulary()[meaning])
            if f" {x} " in text or (not x.isascii() and len(x) > 1 and x in text)
        )
        return next(found, None)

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
