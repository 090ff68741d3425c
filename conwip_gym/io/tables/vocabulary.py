"""The words in `data/header_words.json`, whatever their case and accents.

That file lists each language's words by what they mean. A word that several languages share stands under the first.
Most meanings are roles, units or states of an order. These are not:

    ambiguous      may also name a machine
    filler         means nothing by itself
    order, product the names that are known to be of an order, or of a product
    area           a part of the plant, which is a routing's station if no other column names one
    whole, span    say that a time is for a whole order, or may be
    machines       a number of machines; a `capacity` may be one
    mounted        the family that a machine is set up for; `initial` is the state before any family
    result         what a plan fills in
    measure        a quantity that is no time; a `test` of one is a machine
    money          a sum of money, if another column is the quantity
    aside          a time of a routing that keeps no machine busy
"""

import json
import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path

_NO_ACCENTS = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d", "º": "o", "°": "o"})  # noqa: RUF001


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


def meaning_of(text: str, meanings: tuple[str, ...]) -> str | None:
    """The first of `meanings` that the whole text has."""
    return next((meaning for meaning in meanings if fold(text) in vocabulary()[meaning]), None)


def phrase_in(folded: str, meaning: str) -> str | None:
    """A word or phrase of this meaning within a text that `fold` gave. Chinese has no blanks around its words."""
    text = f" {folded} "
    found = (x for x in vocabulary()[meaning] if f" {x} " in text or (not x.isascii() and len(x) > 1 and x in text))
    return min(found, default=None)


def spelling(name: str) -> str:
    """What the spellings of one name share: `Saw 1`, `SAW  1`. Unlike `fold`, it keeps accents and signs."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
