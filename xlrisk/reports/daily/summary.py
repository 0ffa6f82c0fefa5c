"""Page one in sentences."""

from xlrisk.names import counted, listing
from xlrisk.notices import paragraph
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.analysis import Backtest
from xlrisk.reports.daily.figures.basics import Headline, Sample, Unavailable
from xlrisk.reports.daily.wording import (
    Unit,
    change_unit,
    confidence,
    heads,
    horizon,
    largest_contributors,
    largest_hedges,
)

_ZONES = {"green": "green", "yellow": "yellow, so it may be too low", "red": "red, so it is too low"}


def summary(report: RiskReport) -> list[str]:
    """Short paragraphs for page one and the terminal."""
    paragraphs: list[list[str]] = [
        [_risk(report), _interval(report), _caution(report, report.headline), _change(report)],
        [_current(report), _caution(report, report.current)] if heads(report)[1:] else [],
        [_sources(report), _exchange_rates(report), _filled(report)],
        [_lights(report), _trust(report)],
        [_stress(report), _approximations(report)],
        _extras(report),
    ]
    return [text for sentences in paragraphs if (text := " ".join(filter(None, sentences)))]


def limit(report: RiskReport) -> str:
    if report.limit is None:
        return ""
    unit, check = Unit.of(report), report.limit
    var, amount = unit.text(report.headline.var), unit.text(check.amount)
    now = f"Current VaR of {unit.text(report.current.var)}"
    if check.exceeded:
        excess = unit.text(report.headline.var - check.amount)
        also = f" {now} is above it too." if check.current_exceeded and len(heads(report)) > 1 else ""
        return f"LIMIT EXCEEDED: VaR of {var} is above the limit of {amount}, by {excess}.{also}"
    if check.current_exceeded:
        return (
            f"{now} is OVER THE LIMIT of {amount}. The {report.headline.method} VaR of {var}, by which the "
            "limit is judged, is within it."
        )
    return f"Within the limit: VaR of {var} uses {check.used:.0%} of {amount}."


def _risk(report: RiskReport) -> str:
    head, unit, portfolio = report.headline, Unit.of(report), report.portfolio
    share = f" ({head.var_share:.2%} of {portfolio.base_name})" if unit.is_money else " of its value"
    if head.var == head.es == 0:
        return "This portfolio shows no risk on this history: VaR and ES are zero."
    if head.var < 0:
        outcome = f"gains at least {unit.text(-head.var)}: its VaR is negative"
    else:
        outcome = f"loses no more than {unit.text(head.var)}{share}: that is its Value-at-Risk (VaR)"
    tail = f"{100 * (1 - head.confidence):.6g}%"
    return (
        f"With {confidence(report)} confidence, over {horizon(report)} the portfolio {outcome}. In the worst "
        f"{tail} of cases the loss averages {unit.text(head.es)}, the expected shortfall (ES)."
    )


def _interval(report: RiskReport) -> str:
    bounds, head, unit = report.interval, report.headline, Unit.of(report)
    if head.method != "historical" or head.horizon > 1 or bounds.lower is None or head.var <= 0:
        return ""
    upper = "beyond the worst loss seen" if bounds.upper is None else unit.text(bounds.upper)
    return f"The {bounds.level:.0%} interval of that VaR runs from {unit.text(bounds.lower)} to {upper}."


def _current(report: RiskReport) -> str:
    now, head = report.current, report.headline
    if now.var == now.es == head.var == 0:
        return ""
    figure = f"current VaR, which follows recent volatility, is {Unit.of(report).text(now.var)}"
    if min(now.var, head.var) > 0:
        figure += f", {now.var / head.var:.2f} times the {head.method} figure"
    if not now.far_apart:
        return f"The {figure}."
    if now.var > head.var:
        return f"THE TWO ARE FAR APART: the {figure}. The {head.method} VaR understates today's risk."
    return (
        f"The two are far apart: the {figure}. Markets are calmer than the {head.method} method takes them "
        "to be, and calm can end at once."
    )


def _caution(report: RiskReport, head: Headline) -> str:
    cautions = {row.method: row.caution.notices if row.caution else [] for row in report.methods.rows}
    is_said = head is report.current and {*cautions[head.method]} <= {*cautions[report.headline.method]}
    return "" if is_said else paragraph(cautions[head.method])


def _change(report: RiskReport) -> str:
    change, unit = report.headline.var_change, change_unit(report)
    if change is None:
        return ""
    since = f"since {report.headline.previous_date}"
    if unit.is_nil(change):
        return f"With the same positions, VaR has hardly moved {since}."
    return (
        f"With the same positions, VaR is {'up' if change > 0 else 'down'} {unit.text(abs(change))} {since}."
    )


def _sources(report: RiskReport) -> str:
    adding, hedging = largest_contributors(report), largest_hedges(report)
    if report.headline.var <= 0 or report.portfolio.positions < 2:
        return ""
    shares = [f"{row.name} ({row.share:.1%})" for row in adding[:3]]
    named = f"{', '.join(shares[:-1])} and {shares[-1]}" if len(shares) > 1 else shares[0]
    hedge = (
        f"The largest hedge is {hedging[0].name}, which takes {Unit.of(report).text(-hedging[0].var)} off."
        if hedging
        else "No position acts as a hedge."
    )
    subject = "shares of VaR come" if len(shares) > 1 else "share of VaR comes"
    return f"The largest {subject} from {named}. {hedge}"


def _exchange_rates(report: RiskReport) -> str:
    part = report.exchange_rates
    if part is None or part.share is None:
        return ""
    amount = Unit.of(report).text(abs(part.var))
    if part.var < 0:
        return f"Exchange rates take {amount} off VaR."
    return f"Exchange rates account for {amount} of VaR ({part.share:.1%})."


def _filled(report: RiskReport) -> str:
    if not (names := [*dict.fromkeys(fill.series for fill in report.filled)]):
        return ""
    starts, its = ("starts", "its") if len(names) == 1 else ("start", "their")
    return f"{listing(names, 4)} {starts} late: {its} earlier returns are filled in, and so are estimates."


def _lights(report: RiskReport) -> str:
    period, sentences = report.sample.period, []
    for head in heads(report):
        light, name = head.traffic_light, "current" if head is report.current else head.method
        if isinstance(light, Unavailable):
            is_shared = report.headline.traffic_light == report.current.traffic_light
            whose = "" if is_shared else f" for the {name} VaR"
            sentences.append(f"There is no traffic light{whose}. {light.reason}")
            continue
        times, zone = counted(light.breaches, "time"), _ZONES[light.zone]
        if head is report.current and not isinstance(report.headline.traffic_light, Unavailable):
            sentences.append(f"The current VaR was breached {times}: {zone}.")
        else:
            sentences.append(
                f"In the last {counted(light.observations, period)} the loss went beyond the one-{period} "
                f"{name} VaR {times}, where {light.expected:.1f} were expected: its light is {zone}."
            )
        if head.adjusted:
            sentences.append(f"That light tests the {name} VaR without the adjustment above.")
    return " ".join(dict.fromkeys(sentences))


def _stress(report: RiskReport) -> str:
    worst = max(report.stress, key=lambda test: test.loss, default=None)
    if worst is None or worst.loss <= 0:
        return ""
    return f'The worst stress test, "{worst.name}", loses {Unit.of(report).text(worst.loss)}.'


def _approximations(report: RiskReport) -> str:
    found, unit = report.sensitivities, Unit.of(report)
    if not found or not found.options or found.delta_var is None or found.delta_gamma_var is None:
        return ""
    return (
        "Options are repriced in full. With their volatility and time held still, VaR would be "
        f"{unit.text(found.delta_var)} by delta alone, and {unit.text(found.delta_gamma_var)} by delta "
        "and gamma."
    )


def _trust(report: RiskReport) -> str:
    rows = {row.method: row for row in report.methods.rows}
    own, trusted = rows[report.headline.method], report.methods.trusted
    clauses = []
    if isinstance(own.backtest, Backtest) and own.backtest.verdict.rejects:
        clauses.append(f"the {own.method} method fails ({own.backtest.verdict.reason})")
    if trusted == own.method:
        clauses.append(f"the {trusted} method, used here, does best")
    elif trusted and rows[trusted].caution:  # its figure must not stand here without the caution
        clauses.append(f"the {trusted} method does best, though the sheet Methods has a caution on it")
    elif trusted and (var := rows[trusted].var) is not None:
        clauses.append(f"the {trusted} method does best; it puts VaR at {Unit.of(report).text(var)}")
    elif clauses:
        clauses.append("no method can be recommended")
    if not clauses:
        return ""
    window = counted(int(report.record.settings["window"]), report.sample.period)
    return f"Over the whole history, with a moving window of {window}, {', and '.join(clauses)}."


def _dated(report: RiskReport, sample: Sample) -> str:
    return f" as of {sample.end}" if sample.end != report.as_of else ""


def _extras(report: RiskReport) -> list[str]:
    unit, sentences = Unit.of(report), []
    if report.trades:
        count = len(report.trades.rows)
        largest = max(report.trades.rows, key=lambda row: abs(row.by_headline_method))
        change = largest.by_headline_method
        which = (
            f"Of the {count} trades, {largest.name} matters most: it" if count > 1 else "The proposed trade"
        )
        sentences.append(
            f"{which} would {'raise' if change > 0 else 'lower'} VaR by {unit.text(abs(change))}"
            f"{_dated(report, report.trades.sample)}."
        )
    if surplus := report.surplus:
        sentences.append(
            f"Against the liabilities, surplus VaR over {horizon(report, surplus.sample)} is "
            f"{unit.text(surplus.var)} (EWMA){_dated(report, surplus.sample)}."
        )
    if report.factors and report.factors.var > 0:
        sentences.append(
            f"The factors account for {1 - report.factors.rows[-1].share:.0%} of normal VaR"
            f"{_dated(report, report.factors.sample)}."
        )
    if flows := report.cashflows:
        sentences.append(
            f"The cash flows, which are not in the figures above, have a VaR of "
            f"{Unit.money(flows.var).text(flows.var)} over {horizon(report, flows.sample)}"
            f"{_dated(report, flows.sample)}{', estimated from par yields' if flows.par_yields else ''}."
        )
    return sentences
