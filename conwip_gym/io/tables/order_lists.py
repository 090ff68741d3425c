"""Orders in one table, and the times of their products in another."""

import difflib
from dataclasses import dataclass

from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables.backlog import Backlog
from conwip_gym.io.tables.columns import Column, counts_up
from conwip_gym.io.tables.layout import Table
from conwip_gym.io.tables.vocabulary import spelling


@dataclass(frozen=True)
class Link:
    """The column of each table by which an order finds its times."""

    products: Column
    ordered: Column

    @property
    def share(self) -> float:
        """Of the orders whose product is found."""
        known = set(map(_code, self.products.texts)) - {""}
        return sum(_code(text) in known for text in self.ordered.texts) / len(self.ordered.texts)

    @property
    def is_plausible(self) -> bool:
        return self.share > 0 or all(column.heading.says("product") for column in (self.products, self.ordered))


def _code(text: str) -> str:
    """A spreadsheet drops the leading zeros of an article number in one export, and keeps them in another."""
    return text.lstrip("0") or "0" if text.isdecimal() else spelling(text)


def link_between(times: Table, orders: Table) -> Link | None:
    """The likeliest pair of columns. It may match no order at all, so that the refusal can name a product."""
    families = [*times.columns("family"), *orders.columns("family")]

    def merit(link: Link) -> tuple[bool, bool, bool, bool, float, int]:
        named = [column.heading.says("product") for column in (link.products, link.ordered)]
        is_row_number = counts_up(link.products.cells) and not named[0]
        is_unique = times.is_long or len(set(link.products.texts)) == len(link.products.texts)
        is_family = link.products in families and link.ordered in families
        return link.is_plausible, not is_row_number, not is_family, is_unique, link.share, sum(named)

    links = [
        Link(products, ordered)
        for products in times.columns("name", "family")
        for ordered in orders.columns("name", "family", "skip")
    ]
    return max(links, key=merit, default=None)


def with_times(orders: Backlog, ordered: Column, products: Backlog, remarks: Remarks) -> Backlog:
    """The orders, each with the times of its product, and with those of its fields that the order does not state."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(products.names):
        rows.setdefault(_code(name), []).append(row)
    chosen = []
    for index, text in enumerate(ordered.texts):
        found = rows.get(_code(text), [])
        found = [row for row in found if products.names[row] == text] or found
        if not found:
            raise ValueError(_unknown(ordered, index, products.names, set(rows)))
        if len({tuple(products.times[row]) for row in found}) > 1:
            raise ValueError(f"{ordered.place(index)}: the product {text!r} has several rows of times; keep one")
        chosen.append(found[0])

    used = set(chosen)
    if unused := some_of(name for row, name in enumerate(products.names) if row not in used):
        # A list of nothing but names and dates may well be meant to cover every job.
        is_catalogue = orders.names != ordered.texts or "quantity" in orders.fields
        (remarks.note if is_catalogue else remarks.doubt)(f"left out, since no order names them: {unused}")
    joined = products.only(chosen)
    joined.fields |= {"product": joined.names}
    for role, values in orders.fields.items():
        defaults = joined.fields.get(role, values)
        joined.fields[role] = [usual if own in (None, "") else own for own, usual in zip(values, defaults, strict=True)]
    joined.names = orders.names
    return joined


def _unknown(ordered: Column, index: int, names: list[str], codes: set[str]) -> str:
    text = ordered.texts[index]
    if not text:
        return f"{ordered.place(index)} is blank, so that order has no product"
    message = f"{ordered.place(index)}: there are no times for the product {text[:40]!r}"
    if close := difflib.get_close_matches(text, names, n=1):
        message += f" (did you mean {close[0]!r}?)"
    others = some_of(x for x in ordered.texts if x and x != text and _code(x) not in codes)
    return f"{message}, nor for {others}" if others else message
