"""The options of every command that reads users' files."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from xlrisk.cli.console import warn
from xlrisk.errors import XlriskError
from xlrisk.files.options import DateOrder, DecimalMark, ReadOptions
from xlrisk.files.source import file_of
from xlrisk.market.options import CurveKind, Gaps
from xlrisk.notices import Notice
from xlrisk.positions.choices import HoldingsOptions


def _option(name: str, text: str, **more: Any) -> Any:
    return typer.Option(name, help=text, rich_help_panel="Reading files", show_default=False, **more)


def _read_options(
    date_order: Annotated[
        DateOrder | None,
        _option("--date-order", "The order in dates such as 03/04/2024.", case_sensitive=False),
    ] = None,
    decimal: Annotated[
        DecimalMark | None,
        _option("--decimal", "The decimal mark in numbers such as 7.450.", case_sensitive=False),
    ] = None,
    sheet: Annotated[
        str | None, _option("--sheet", "The sheet that holds the prices.", metavar="NAME")
    ] = None,
    column: Annotated[
        list[str] | None,
        _option("--column", "The price column, or a series to keep; may be repeated.", metavar="NAME"),
    ] = None,
    encoding: Annotated[
        str | None, _option("--encoding", "The encoding of text that is not Unicode.", metavar="NAME")
    ] = None,
    returns: Annotated[
        bool, _option("--returns", "The files hold simple returns (0.01 or 1%), not prices.")
    ] = False,
    returns_as: Annotated[
        Literal["simple", "log", "percent", "log-percent"] | None,
        _option("--returns-as", "The files hold returns of this kind.", case_sensitive=False),
    ] = None,
) -> ReadOptions:
    kind = returns_as or ("auto" if returns else None)
    return ReadOptions(date_order, decimal, sheet, tuple(column or ()), encoding, kind)


def _holdings_option(name: str, text: str, **more: Any) -> Any:
    return typer.Option(name, help=text, rich_help_panel="Holdings", show_default=False, **more)


def _holdings_options(
    currency: Annotated[
        str | None,
        _holdings_option("--currency", "The base currency, into which all is converted.", metavar="CODE"),
    ] = None,
    fx: Annotated[
        str | None,
        _holdings_option(
            "--fx", "How series called USD, JPY and so on are quoted: per-EUR or in-EUR.", metavar="QUOTE"
        ),
    ] = None,
    gaps: Annotated[
        Gaps | None,
        _holdings_option(
            "--gaps",
            "Drop or fill the dates before a late listing. By default fill, if they are over a tenth.",
            case_sensitive=False,
        ),
    ] = None,
    curve_as: Annotated[
        CurveKind | None,
        _holdings_option("--curve-as", "Whether curves hold par or zero yields.", case_sensitive=False),
    ] = None,
    position_column: Annotated[
        list[str] | None,
        _holdings_option(
            "--position-column",
            "What a column of the positions is, as in value=Worth; may be repeated.",
            metavar="ROLE=HEADING",
        ),
    ] = None,
    skip_unknown: Annotated[
        bool, _holdings_option("--skip-unknown", "Leave out the holdings that have no series.")
    ] = False,
    proxy: Annotated[
        list[str] | None,
        _holdings_option(
            "--proxy",
            "The series that stands in for one holding, or for all that have none; may be repeated.",
            metavar="[NAME=]SERIES",
        ),
    ] = None,
    rate: Annotated[
        str | None,
        _holdings_option(
            "--rate", "The interest rate for options that have none: 4%, or a curve's name.", metavar="RATE"
        ),
    ] = None,
) -> HoldingsOptions:
    columns, proxies = tuple(position_column or ()), tuple(proxy or ())
    return HoldingsOptions(currency, gaps, curve_as, fx, columns, skip_unknown, proxies, rate)


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options. It receives them in its parameter `reading: ReadOptions`."""
    return _with_options(command, "reading", _read_options)


def reads_holdings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options about holdings. It receives them as `choices: HoldingsOptions`."""
    return _with_options(command, "choices", _holdings_options)


def _with_options(
    command: Callable[..., None], bundle: str, gather: Callable[..., object]
) -> Callable[..., None]:
    shared = inspect.signature(gather).parameters
    own = inspect.signature(command, eval_str=True).parameters
    parameters = [parameter for name, parameter in own.items() if name != bundle]
    parameters += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in shared.values()]

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        gathered = gather(**{name: arguments.pop(name) for name in shared})
        command(**arguments, **{bundle: gathered})

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def warn_all(notices: Iterable[Notice]) -> None:
    for notice in notices:
        warn(str(notice))


def refuse_to_replace(target: Path, inputs: Iterable[Path | None]) -> None:
    """Stop a command from writing over one of the files that it reads."""
    for path in map(file_of, filter(None, inputs)):
        if target.exists() and path.exists() and target.samefile(path):
            raise XlriskError(f"{target} is one of the input files. Choose another name with -o.")
