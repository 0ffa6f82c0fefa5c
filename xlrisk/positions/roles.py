"""What each column of a file of positions is, by the user's word or its heading, and which has the names."""

import re

from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.dates import is_date
from xlrisk.files.words import heading_key
from xlrisk.instruments.currencies import WELL_KNOWN
from xlrisk.instruments.kinds import KINDS, Cash, Stock
from xlrisk.instruments.terms import STANDARD_TERMS, STYLE
from xlrisk.names import listing, name_key, quoted
from xlrisk.positions.kinds import named_kind
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import read_symbol
from xlrisk.positions.vocabulary import (
    NAMING,
    SIGNS,
    SIZING,
    contract_terms,
    headings_of,
    is_cash,
    meaning,
    role_of,
    words_of,
)

OPTION = "--position-column"
CHOSEN = f"as {OPTION} says"
_NAMEABLE = words.vocabulary("name value quantity weight currency side group ignore series kind price")
_ACCOUNT_TYPES = {"", "cash", "margin", "short", "financing"}
_SIDE_HEADINGS = words.vocabulary(
    "position posisi positiontype longorshort action trade transactiontype book strategy"
)
_SAMPLE = 30


def advice(table: PositionTable, role: str, column: int) -> str:
    """The option that gives a column its role, as it can be typed."""
    heading = table.headings[column]
    is_safe = re.fullmatch(r"[\w .()/%-]+", heading) and table.headings.count(heading) == 1
    setting = f"{role}={heading if is_safe else column + 1}"
    return f"{OPTION} {setting}" if re.fullmatch(r"[\w=]+", setting) else f'{OPTION} "{setting}"'


def assign_roles(table: PositionTable, settings: tuple[str, ...]) -> None:
    _move_split_headings(table)
    table.roles[:] = map(role_of, table.headings)
    for setting in settings:
        _apply(table, setting)
    _assign_terms(table)
    for column, role in enumerate(table.roles):
        if column not in table.reasons:
            table.roles[column] = _as_the_cells_allow(table, column, role)
    table.roles[_name_column(table)] = "key"
    names = [*map(name_key, table.texts(table.column("key")))]
    for column in table.columns("currency"):
        if all(map(table.series.exact, names)) and names == [*map(name_key, table.texts(column))]:
            table.assign(column, "ignore", "since it repeats the names")
    _assign_currencies(table)


def _assign_terms(table: PositionTable) -> None:
    """A heading of some kind's own is a term only in a file that has that kind."""
    labels = {label for column in table.columns("kind", "class") for label in table.texts(column)}
    table.terms = {term.name: term for term in contract_terms(filter(None, map(named_kind, labels)))}
    roles = {
        key: term.name
        for term in table.terms.values()
        if term not in STANDARD_TERMS
        for key in headings_of(term)
    }
    for column, heading in enumerate(table.headings):
        if column not in table.reasons:
            table.roles[column] = roles.get(heading_key(heading), table.roles[column])


def _assign_currencies(table: PositionTable) -> None:
    """Codes under a heading such as "Market Value Currency" are the currency of what it names."""
    coded = [
        column
        for column in table.columns("value", "price", "")
        if column not in table.numeric and column not in table.reasons and holds_currencies(table, column)
    ]
    for column in coded:
        found = {*words_of(table.headings[column])}
        if found & {"book", "average", "avg", "base"}:
            table.roles[column] = "other"
        elif table.roles[column] == "price":
            table.assign(column, "listing currency", "since it holds currency codes")
        elif table.roles[column] == "value":
            for other in table.columns("currency"):
                table.roles[other] = "currency" if other in table.reasons else "listing currency"
            table.assign(
                column, "other" if table.columns("currency") else "currency", "since it holds currency codes"
            )
    unknown = [column for column in coded if not table.roles[column]]
    if not unknown or table.columns("currency"):
        return
    if any(
        one and other and one != other
        for column in unknown
        for one, other in zip(table.texts(unknown[0]), table.texts(column), strict=True)
    ):
        raise XlriskError(
            f"{table.grid.label}: cannot tell which of {listing([*map(table.title, unknown)])} is the "
            f"currency that each holding is priced in. Name it with {OPTION} currency=HEADING."
        )
    table.assign(unknown[0], "currency", "since it holds currency codes")


def _move_split_headings(table: PositionTable) -> None:
    """DEGIRO writes one heading over two columns, a currency and its amount."""
    headings = table.headings
    for column, heading in enumerate(headings[:-1]):
        if (
            heading
            and role_of(heading) in ("value", "price", "")
            and not headings[column + 1]
            and column + 1 in table.numeric
            and holds_currencies(table, column)
        ):
            headings[column : column + 2] = "", heading


def holds_currencies(table: PositionTable, column: int) -> bool:
    codes = {text.upper() for text in table.texts(column)} - {""}
    return bool(codes) and codes <= WELL_KNOWN | {"GBX", "ZAC", "ILA"}


def _apply(table: PositionTable, setting: str) -> None:
    role, _, heading = (part.strip() for part in setting.partition("="))
    nameable = [*_NAMEABLE, *(term.name for term in contract_terms(KINDS.values()))]
    if role.lower() not in nameable or not heading:
        raise XlriskError(
            f'{OPTION} {setting}: write a role and a heading, as in "value=Market worth". The roles are '
            f"{', '.join(nameable)}."
        )
    found = [column for column, own in enumerate(table.headings) if name_key(own) == name_key(heading)]
    if not found and heading.isdecimal() and 0 < int(heading) <= len(table.headings):
        found = [int(heading) - 1]
    if not found:
        titles = [own or str(column + 1) for column, own in enumerate(table.headings)]
        raise words.unknown_name(f"{OPTION}, {table.grid.label}", heading, titles, "column")
    if len(found) > 1:
        raise XlriskError(
            f"{table.grid.label}: several columns are called {quoted(heading)}. Give its number instead, as "
            f"in {advice(table, role, found[0])}."
        )
    role = {"name": "key"}.get(role.lower(), role.lower())
    rivals = (*SIZING, "share") if role in ("value", "quantity", "weight") else (role,)
    for column in [] if role == "group" else table.columns(*rivals):
        # Options and futures need their number of contracts whichever column has the money.
        if column not in table.reasons and (role, table.roles[column]) != ("value", "quantity"):
            table.roles[column] = "other"
    table.assign(found[0], role, CHOSEN)


def _as_the_cells_allow(table: PositionTable, column: int, role: str) -> str:
    """Many headings have two meanings: Type, Style, Valor, Position."""
    texts = {text.lower() for text in table.texts(column)}
    if role in ("class", "kind") and texts <= {"", *SIGNS} and texts != {""}:
        return ""
    if role == "class" and heading_key(table.headings[column]) == "type":
        return "remark" if texts <= _ACCOUNT_TYPES else role
    if (
        role == "kind"
        and not texts <= {"", Stock.name, Cash.name}
        and not table.columns("quantity", "notional", *table.terms)
    ):
        return "class"  # a mere label beside a value, such as "equity" or "bond"
    if heading_key(table.headings[column]) == "nominal" and len(table.numeric) == 1:
        return "amount"
    if heading_key(table.headings[column]) in ("note", "notes", "comment", "remark") and texts <= {*SIGNS}:
        return ""
    if role == "style" and not texts & {*STYLE.choices} and table.column("right") is None:
        return "group"
    if role in (*SIZING, "share") and column not in table.numeric:
        has_other = any(other in table.numeric for other in table.columns(*SIZING))
        return "" if has_other and (role == "amount" or texts == {""}) else role
    return (
        "remark"
        if role in ("", "name")
        and any(map(is_date, table.texts(column)[:_SAMPLE]))
        and "kind" not in table.roles
        else role
    )


def _name_column(table: PositionTable) -> int:
    if (chosen := table.column("key")) is not None:
        return chosen
    known = _series_in_each(table)
    named = sorted(
        (column for column in table.columns(*NAMING) if any(table.texts(column))),
        key=lambda column: (NAMING.index(table.roles[column]), meaning(table.headings[column])[1]),
    )
    if (series := table.column("series")) is not None and series in named and len(named) > 1:
        if known[series] or "kind" in table.roles:  # it says what the rows are priced on, not what they are
            named.remove(series)
            del known[series]
        else:
            table.roles[series] = "remark"
    if matched := [column for column in named if known[column]]:
        return max(matched, key=known.__getitem__)
    return _unheaded_name_column(table, named, known)


def _series_in_each(table: PositionTable) -> dict[int, int]:
    """For each column that could hold the names, how many series and options it names."""
    return {
        column: sum(bool(table.series.knows(text) or read_symbol(text)) for text in set(table.texts(column)))
        for column, role in enumerate(table.roles)
        if role not in (*table.terms, "kind", "ignore") and not (role in SIZING and column in table.numeric)
    }


def _unheaded_name_column(table: PositionTable, named: list[int], known: dict[int, int]) -> int:
    """Where no column that is headed as one of names has any series' name."""
    ranked = sorted(filter(known.__getitem__, known), key=lambda column: -known[column])
    for column in ranked if named else ():
        if _names_alike(table, column, named[0], known[column]):
            table.grid.note(
                "name-column", f"took the names from {table.title(column)}, which has those of the series."
            )
            return column
    others = [column for column in ranked if _may_name(table, column, named)]
    unheaded = [column for column in known if column not in table.numeric and not table.roles[column]]
    unheaded.sort(key=lambda column: holds_currencies(table, column))
    if not (best := others or named or unheaded or table.columns("currency")):
        raise XlriskError(f"{table.grid.label}: found no names. Write the series' name beside each amount.")
    return best[0]


def _names_alike(table: PositionTable, column: int, named: int, known: int) -> bool:
    """Whether a column of unknown meaning has a series' name for most of the holdings, one for each."""
    pairs = {pair for pair in zip(table.texts(column), table.texts(named), strict=True) if all(pair)}
    is_one_each = len(pairs) == len({own for own, _ in pairs}) == len({other for _, other in pairs})
    is_stand_in = {"benchmark", "index", "parent", "issuer", "hedge"} & {*words_of(table.headings[column])}
    is_free = not (
        table.roles[column] or is_stand_in or table.columns("kind") or holds_currencies(table, column)
    )
    return is_free and is_one_each and known > max(1, len(pairs) / 2)


def other_names(table: PositionTable) -> str:
    """The option that would take the names from a column that matches more series, if there is one."""
    known = {
        column: len({*filter(table.series.find, table.texts(column))})
        for column in table.columns("key", "")
        if not holds_currencies(table, column)
    }
    best = max(known, key=lambda column: known[column], default=None)
    return (
        "" if best is None or table.roles[best] == "key" or not known[best] else advice(table, "name", best)
    )


def _may_name(table: PositionTable, column: int, named: list[int]) -> bool:
    """Whether a column that has names of series names the rows, and not their fund or their currency."""
    if not named and not holds_currencies(table, column):
        return True
    if table.columns("ticker", "kind") or (named and table.columns("quantity")):
        return False
    texts = [text for text in table.texts(column) if not is_cash(text)]
    is_alone = all(other == column or other in table.numeric for other in range(len(table.roles)))
    return is_alone or len(set(texts)) == len(texts) or not (named or table.columns(""))


def find_side(table: PositionTable, signed: list[bool]) -> None:
    """Give the role "side" to a column that says long or short. `signed` marks the negative amounts."""
    if table.column("side") is not None:
        return
    for column in table.columns("", "class", "group", "name"):
        texts = [text.lower() for text in table.texts(column)]
        spelt_out = any(len(text) > 1 and text in SIGNS for text in texts)
        if column in table.reasons or not (spelt_out or {*texts} in ({"l", "s"}, {"b", "s"})):
            continue
        unsigned = any(SIGNS.get(text) == -1 and not minus for text, minus in zip(texts, signed, strict=True))
        if heading_key(table.headings[column]) in _SIDE_HEADINGS or not _may_be_a_term(table, column):
            table.assign(column, "side", "since it says long or short")
            return
        if unsigned:
            raise XlriskError(
                f"{table.grid.label}: cannot tell whether {table.title(column)} marks short sales, or "
                f"something else such as a tax term. Add {advice(table, 'side', column)} or "
                f"{advice(table, 'ignore', column)}."
            )


def _may_be_a_term(table: PositionTable, column: int) -> bool:
    """Lots are long or short for the tax office. They come with a cost or a date, or repeat their name."""
    names = table.texts(table.column("key"))
    is_vague = heading_key(table.headings[column]) not in ("", "type", "kind")
    has_lots = len(set(names)) < len(names) or bool(table.columns("quantity"))
    return bool(table.columns("cost", "remark")) or (is_vague and has_lots)


def refuse_same_headings(table: PositionTable, columns: list[int], role: str) -> None:
    if len(columns) > 1:
        raise XlriskError(
            f"{table.grid.label}: several columns are called "
            f"{listing([*dict.fromkeys(map(table.title, columns))])}. Keep one, or choose it with "
            f"{advice(table, role, columns[0])}."
        )
