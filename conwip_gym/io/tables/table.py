"""From the tables of a file to the plant that they describe."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from conwip_gym.io.options import Options
from conwip_gym.io.plant import Plant
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.backlog import Backlog
from conwip_gym.io.tables.changeovers import Changeovers
from conwip_gym.io.tables.columns import Page
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.fields import fields_of, quantity_rule
from conwip_gym.io.tables.layout import Table, for_page, table_of_orders, table_of_times
from conwip_gym.io.tables.line_rows import read_station_list, without_line_family
from conwip_gym.io.tables.order_lists import link_between, with_times
from conwip_gym.io.tables.rows import backlog_of, open_jobs


class Pages(NamedTuple):
    """The pages that describe one plant."""

    times: Page
    orders: Page | None = None
    setups: Sequence[Page] = ()
    stations: Sequence[Page] = ()


@contextmanager
def faults_in(place: str) -> Iterator[None]:
    """Have a refusal begin with the sheet or the file that it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def read_tables(pages: Pages, options: Options, remarks: Remarks) -> Plant:
    if pages.orders is None:
        table = table_of_times(pages.times, options, remarks)
        backlog, durations = backlog_of(table, options, remarks)
        quantities = table.first("quantity")
    else:
        table, orders, backlog, durations = _joined(pages.times, pages.orders, options, remarks)
        quantities = orders.first("quantity") or table.first("quantity")
        table.facts.families.update(orders.facts.families)
    for page in pages.stations:
        with faults_in(f"the stations in {page.title!r}"):
            read_station_list(page, table.facts, remarks)
    if options.columns is None and not table.columns("step"):
        backlog.in_natural_order(remarks)
    if backlog.machines:
        remarks.note(f"machines: {', '.join(backlog.machines)}")
    setup_pages = [page._replace(rows=without_line_family(page.rows, table.facts)) for page in pages.setups]
    changeovers = Changeovers(setup_pages, durations, options.decimal) if setup_pages else None
    rule = quantity_rule(quantities, table.columns("machine"), backlog, options, remarks)
    return backlog.plant(rule, changeovers, table.facts, remarks)


def are_linked(times: Page, orders: Page, options: Options) -> bool:
    """Whether some order of one page names a product of the other, or both have a column of products."""
    try:
        table = table_of_times(times, _for_times(times, orders, options), Remarks(), has_orders=True)
        link = link_between(table, table_of_orders(orders, for_page(orders, options), Remarks()))
    except ValueError:
        return False
    return link is not None and link.is_plausible


def _for_times(times: Page, orders: Page, options: Options) -> Options:
    """A given role is for the table that has its column."""
    elsewhere = set(for_page(orders, options).roles or ()) - set(for_page(times, options).roles or ())
    return replace(options, roles={key: role for key, role in (options.roles or {}).items() if key not in elsewhere})


def _place(content: str, page: Page) -> str:
    return f"the {content} in {page.title!r}" if page.title else f"the {content}"


def _joined(times: Page, orders: Page, options: Options, remarks: Remarks) -> tuple[Table, Table, Backlog, Durations]:
    """The table of times, that of orders, the orders with their times, and how those times are read."""
    in_times, in_orders = _place("times", times), _place("orders", orders)
    with faults_in(in_times):
        table = table_of_times(times, _for_times(times, orders, options), remarks, has_orders=True)
    with faults_in(in_orders):
        listed = table_of_orders(orders, for_page(orders, options), remarks)
        listed, _, states = open_jobs(listed, remarks)
        link = link_between(table, listed)
        if link is None or (not link.is_plausible and link.ordered.heading.says("order")):
            raise ValueError(f"no column names a product of {in_times}; head it Product in both tables")
    remarks.note(f"{in_orders} find {in_times} by {link.ordered.key} = {link.products.key}")
    with faults_in(in_times):
        # The status of a product, such as `released`, says nothing of its orders.
        by_role = table.by_role | {"name": [link.products], "status": []}
        products, durations = backlog_of(replace(table, by_role=by_role), options, remarks)
    with faults_in(in_orders):
        own_names = [column for column in listed.columns("name") if column is not link.ordered]
        own_names = [column for column in own_names if not column.heading.says("product")]
        named = replace(listed, by_role=listed.by_role | {"name": own_names or [link.ordered]})
        fields = fields_of(listed, states, replace(durations, mark=listed.mark, unit_column=None), options, remarks)
        backlog = with_times(Backlog(named.names, None, [], fields=fields), link.ordered, products, remarks)
    return table, listed, backlog, durations
