"""The units that headers and cells state: `min`, `h/100 pcs`, `pieces per hour`, and those that are no time."""

import re
from functools import lru_cache
from typing import NamedTuple

from conwip_gym.io.tables.vocabulary import fold, meaning_of

BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_UNITS = ("s", "min", "h", "d")
_PER = re.compile(r"(?P<head>.*)(?P<mark>/|(?<![^\W_])(?:per|pro|por|par|je|na)[\s_]+|每)(?P<tail>.+)", re.IGNORECASE)
_ENDING = re.compile(r"(.*?\w)(?:,?\s+in\s+|\s*[,/]\s*|[\s_]+)(\w{2,}|[hs])(\s*/\s*\w+)?\.?")
_LAST_WORD = re.compile(r"[^\W_]*\.?$")
_PIECES_AN_HOUR = re.compile(r"(?<![^\W_])[up]ph$", re.IGNORECASE)
_SYMBOLS = r"kgs?|lbs?|kwh|mwh|wh|kw|mj|kj|°\s?[cf]|deg ?[cf]|psi|rpm|mm|cm|m[23]|ml|eur|usd|gbp|pct|[%€$£]"
# A short symbol counts only in brackets, and none counts after a number: `Drill 10 mm` is a machine.
_OTHER_UNIT = re.compile(
    rf"[(\[](?:in )?(?:{_SYMBOLS}|(?-i:[gtlW])|bar)(?:/[^)\]]+)?[)\]]|(?<!\d)[\s_,](?:{_SYMBOLS})(?:/\w+|_s)?$",
    re.IGNORECASE,
)


class TimeUnit(NamedTuple):
    """How a number gives a time."""

    unit: str | None = None
    is_rate: bool = False  # The number counts the pieces in one `unit`.
    per: str | None = None  # What the time is for, if that is stated: a "piece", an "order" or a "batch".
    pieces: int = 1  # As in `min/100 pcs`.

    def or_else(self, other: "TimeUnit") -> "TimeUnit":
        """With what `other` states where this states nothing."""
        basis = self if self.per else other
        return basis._replace(unit=self.unit or other.unit)


UNSTATED = TimeUnit()


def unit_of(text: str) -> str | None:
    return meaning_of(text, _UNITS)


def has_other_unit(label: str) -> bool:
    """Whether a header states a unit of weight, energy, temperature, money or the like."""
    return _OTHER_UNIT.search(label) is not None


def may_be_rate(label: str) -> bool:
    """Whether a header has brackets that count pieces per something, or something per time: `(pcs/shift)`."""
    pairs = (_PER.fullmatch(match[1] or match[2] or "") for match in BRACKETS.finditer(label))
    return any(meaning_of(pair["head"], ("piece",)) or unit_of(pair["tail"]) for pair in pairs if pair)


@lru_cache(maxsize=256)  # A column of units repeats a few texts in every row.
def time_unit(text: str) -> TimeUnit:
    """What a text states that is a unit and nothing else. Any other text states nothing."""
    if _PIECES_AN_HOUR.fullmatch(text):
        return TimeUnit("h", is_rate=True, per="piece")
    parts = _PER.fullmatch(text)
    head, tail = (parts["head"].strip(), parts["tail"]) if parts else (text, "")
    if unit_of(tail) and (head in ("", "1") or meaning_of(head, ("piece", "quantity", "rate"))):
        return TimeUnit(unit_of(tail), is_rate=True, per="piece")
    unit = unit_of(re.sub(r"^(in|en|em) ", "", fold(head)))
    return _basis(tail)._replace(unit=unit) if unit or not head else UNSTATED


def _basis(text: str) -> TimeUnit:
    """What follows a `per`: `piece`, `100 pcs`, `1,000` or `order`."""
    parts = re.fullmatch(r"([1-9]\d{0,2}(?:[., ]?\d{3})*)?(.*)", text.strip(), re.DOTALL)
    assert parts is not None
    count, noun = parts.groups()
    per = meaning_of(noun, ("piece", "order", "batch"))
    if count is None:
        return TimeUnit(per=per)
    if per == "piece" or not noun:
        return TimeUnit(per="piece", pieces=int(re.sub(r"\D", "", count)))
    return UNSTATED


def split_unit(label: str) -> tuple[str, TimeUnit]:
    """A header without its unit, and that unit. A header that is only a unit stays as it is."""
    text, stated = label, UNSTATED
    for match in BRACKETS.finditer(label):
        found = time_unit(match[1] or match[2] or "")
        if found != UNSTATED:
            text, stated = text.replace(match[0], "").strip(), stated.or_else(found)
    # The `per` may follow the unit or precede it: `Cut min per 100`, `time_per_order_min`.
    for split in (_split_rate, _split_basis, _split_ending, _split_basis):
        text, stated = split(text, stated)
    return text or label, stated


def _split_rate(text: str, stated: TimeUnit) -> tuple[str, TimeUnit]:
    if match := _PIECES_AN_HOUR.search(text):
        return text[: match.start()].strip(" _"), time_unit(match[0])
    parts = _PER.fullmatch(text)
    if stated.unit or parts is None or not unit_of(parts["tail"]):
        return text, stated
    head, rate = parts["head"].strip(" _"), TimeUnit(unit_of(parts["tail"]), is_rate=True, per="piece")
    name = _LAST_WORD.sub("", head, count=1)
    if meaning_of(head.removeprefix(name), ("piece", "quantity", "rate")):
        return name.strip(" _,"), rate
    is_hours = parts["mark"] == "/" or unit_of(head.removeprefix(name))  # `Cut/h`, or `Hours per day`.
    return (text, stated) if is_hours else (head, rate)


def _split_basis(text: str, stated: TimeUnit) -> tuple[str, TimeUnit]:
    parts = _PER.fullmatch(text)
    if parts is None or stated.per:
        return text, stated
    head, basis = parts["head"].strip(" _"), _basis(parts["tail"])
    is_label = parts["mark"] == "/" and parts["tail"].strip().isdecimal()  # `Saw/2`, unless it is `min/100`.
    if basis.per is None or (is_label and not _split_ending(head, UNSTATED)[1].unit):
        return text, stated
    return head, stated.or_else(basis)


def _split_ending(text: str, stated: TimeUnit) -> tuple[str, TimeUnit]:
    if stated.unit:
        return text, stated
    ending = _ENDING.fullmatch(text)
    if ending and unit_of(ending[2]):
        return ending[1], stated._replace(unit=unit_of(ending[2]))
    last_word = text.rpartition("_")[2]  # Of a key such as `run_time_hr`.
    if last_word != text and last_word != "d" and unit_of(last_word):
        return text.rpartition("_")[0], stated._replace(unit=unit_of(last_word))
    return text, stated._replace(unit=time_unit(text).unit if len(text) > 1 else None)
