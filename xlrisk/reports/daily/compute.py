"""From inputs to figures, by the code of the worksheet functions, so that the two cannot disagree."""

from collections.abc import Callable
from dataclasses import replace

from xlrisk.errors import blaming
from xlrisk.reports.daily import audit, comparison, extras, forecasts, groups, headline, stress, structure
from xlrisk.reports.daily.basis import describe_portfolio, hold
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.basics import Filled
from xlrisk.reports.daily.headline import CURRENT_METHOD
from xlrisk.reports.daily.linear import Linear
from xlrisk.reports.daily.remarks import remarks
from xlrisk.reports.daily.request import Inputs, Settings
from xlrisk.reports.daily.sensitivities import sensitivities
from xlrisk.reports.daily.summary import summary


def compute(
    inputs: Inputs, settings: Settings, progress: Callable[[str], None] = lambda _: None
) -> RiskReport:
    """`progress` is told of each step as it starts."""
    with remarks() as said:
        report = _figures(inputs, settings, progress)
    beside_methods = {notice for row in report.methods.rows if row.caution for notice in row.caution.notices}
    report = replace(report, warnings=[*report.warnings, *(n for n in said if n not in beside_methods)])
    return replace(report, summary=summary(report))


def _figures(inputs: Inputs, settings: Settings, progress: Callable[[str], None]) -> RiskReport:
    progress("Measuring the risk")
    scenarios = stress.own_scenarios(inputs.scenarios)
    shocked = [shock.series for scenario in scenarios for shock in scenario.shocks]
    whole = hold(inputs.prices, inputs.tables, settings, shocked)
    with blaming("--lookback"):
        recent = whole.recent
    linear = at_horizon = Linear.of(recent, recent.gains)
    if recent.horizon_gains is not recent.gains:
        at_horizon = Linear.of(recent, recent.horizon_gains)
    portfolio = describe_portfolio(whole, len(linear.positions))
    risks = {method: recent.risk(method) for method in dict.fromkeys([settings.method, CURRENT_METHOD])}
    risk = risks[settings.method]
    contributions = structure.contributions(at_horizon, risk)
    more = extras.from_files(inputs, linear, at_horizon)
    stress_tests = stress.stress_tests(whole, scenarios)

    progress("Backtesting page one")
    paths = {method: forecasts.as_on_page_one(whole, method) for method in risks}
    heads = {name: headline.headline(whole, name, risks[name], paths[name], portfolio.base) for name in risks}
    head = heads[settings.method]
    current = headline.current(heads[CURRENT_METHOD], head)
    limit = headline.check_limit(settings.limit, head.var, current.var, portfolio) if settings.limit else None
    methods, moving = comparison.compare(whole, progress)

    progress("Finding where the risk lies")
    return RiskReport(
        as_of=whole.sample.end,
        summary=[],
        warnings=audit.warnings(whole, more),
        sample=recent.sample,
        portfolio=portfolio,
        headline=head,
        current=current,
        limit=limit,
        traffic_light=forecasts.traffic_light(whole, moving),
        interval=headline.interval(recent),
        filled=[Filled(fill.series, fill.periods, fill.beta) for fill in recent.book.market.filled],
        methods=methods,
        contributions=contributions,
        groups=groups.groupings(recent, risk),
        exchange_rates=groups.exchange_rates(risk),
        sensitivities=sensitivities(recent),
        stress=stress_tests,
        volatilities=structure.volatilities(linear),
        correlations=structure.correlations(linear, contributions),
        worst_periods=stress.worst_periods(whole),
        drawdowns=stress.drawdowns(whole),
        frontier=structure.frontier(linear),
        trades=more.trades,
        surplus=more.surplus,
        factors=more.factors,
        cashflows=more.cashflows,
        history=forecasts.history(whole, moving, paths[settings.method], paths[CURRENT_METHOD]),
        record=audit.record(inputs, linear, more),
    )
