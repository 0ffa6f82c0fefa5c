"""What a user can say about a file of positions and the market that values it."""

from dataclasses import dataclass

from xlrisk.market.options import CurveKind, Gaps


@dataclass(frozen=True)
class HoldingsOptions:
    #: The base currency. Without one, nothing is converted.
    currency: str | None = None
    gaps: Gaps | None = None
    curve_as: CurveKind | None = None
    #: How columns with a bare currency code are quoted: "per-EUR" or "in-EUR".
    fx: str | None = None
    #: Each as "ROLE=HEADING".
    columns: tuple[str, ...] = ()
    skip_unknown: bool = False
    #: Each as "NAME=SERIES", or "SERIES" for all unknown names.
    proxies: tuple[str, ...] = ()
    #: A number or a curve's name, for options that have neither.
    rate: str | None = None


NO_CHOICES = HoldingsOptions()
