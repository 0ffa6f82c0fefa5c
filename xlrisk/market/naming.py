"""Names for the series whose headings do not say enough: a bare currency, or a bare term."""

import re
from collections.abc import Sequence

from xlrisk.errors import XlriskError
from xlrisk.instruments.catalogue import Catalogue
from xlrisk.instruments.currencies import WELL_KNOWN, parse_currency
from xlrisk.instruments.curves import split_term
from xlrisk.market.curves import is_treasury, term_in
from xlrisk.market.recipe import Recipe
from xlrisk.names import listing
from xlrisk.notices import Notice, note


def name_exchange_rates(recipe: Recipe, quote: str, notices: list[Notice]) -> Recipe:
    """Call the column USD either EURUSD or USDEUR. A holding called USD is then cash."""
    found = re.fullmatch(r"(per|in)[-_: ]?([a-z]{3})", quote.strip().lower())
    if not found or not parse_currency(found[2]):
        raise XlriskError(
            f"--fx {quote}: write per-EUR if the column USD has the dollars that 1 euro buys, or in-EUR "
            "if it has the price of 1 dollar in euros. Any currency may stand in place of EUR."
        )
    home = found[2].upper()
    pairs = {
        name: home + name.upper() if found[1] == "per" else name.upper() + home
        for name in recipe.origins
        if name.upper() in WELL_KNOWN - {home}
    }
    if not pairs:
        raise XlriskError(f"--fx {quote}: no series is called by a bare currency code. Leave the option out.")
    taken = listing(f"{name} as {pair}" for name, pair in pairs.items())
    notices.append(note("exchange-rates-named", f"Took {taken}."))
    return recipe.only(name for name in recipe.origins if pairs.get(name) not in recipe.origins).renamed(
        pairs
    )


def name_bare_terms(recipe: Recipe, wanted: Sequence[str], notices: list[Notice]) -> Recipe:
    """Columns such as "10 Yr" are the one curve that is missing of the `wanted`, or else a new one."""
    catalogue = Catalogue([*recipe.origins])
    missing = [name for name in wanted if not catalogue.curve(name)]
    bare = {name: years for name in recipe.origins if (years := _bare_term(name))}
    if not bare or (wanted and len(missing) != 1):
        return recipe
    curve = missing[0] if missing else "UST" if is_treasury([*bare]) else "Curve"
    notices.append(note("curve-named", f"Took {listing(bare)} as the curve {curve}."))
    return recipe.renamed({name: f"{curve} {_term_text(years)}" for name, years in bare.items()})


def curve_names(recipe: Recipe) -> list[str]:
    return [*dict.fromkeys(found[0] for found in map(split_term, recipe.origins) if found)]


def is_yield(name: str) -> bool:
    """Whether a series is called as a curve's terms are."""
    return bool(split_term(name) or _bare_term(name))


def _bare_term(name: str) -> float | None:
    return term_in(name) if re.fullmatch(r"\d[\d.]* ?[A-Za-z]+|DGS\d+(?:MO)?", name) else None


def _term_text(years: float) -> str:
    return f"{years:g}Y" if years >= 1 else f"{12 * years:.4g}M"
