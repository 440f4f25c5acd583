"""Money in a report, and the words for whatever a case minimises."""

from collections.abc import Sequence

from phe_opt.case.cost import prices_of
from phe_opt.case.schema.sections import Case
from phe_opt.report.display import Display
from phe_opt.report.render.document import NOTHING, LineChart, Series, figure
from phe_opt.results.exchanger import Cost, Result


def amount(money: float | None) -> str:
    return NOTHING if money is None else f"{money:,.0f}" if money >= 100 else figure(money, 3)


def unit_of_cost(case: Case) -> str:
    currency = prices_of(case).currency
    return f"{currency} a year" if case.design.objective == "annual cost" else currency


def objective_label(case: Case, display: Display) -> str:
    """For an axis or a column."""
    if case.design.objective == "area":
        return display.label("Area", "area")
    return f"{case.design.objective.capitalize()}, {unit_of_cost(case)}"


def cost_line(result: Result, display: Display, label: str = "Cost") -> str | None:
    cost = result.cost
    if cost is None:
        return None
    budget = f" (a budget figure of {cost.budget_year})" if cost.budget_year else ""
    line = f"{label}: {amount(cost.purchase)} {cost.currency} to buy{budget}; pumps take "
    line += display.quantity("power", cost.pumping_power_W, 3)
    if cost.annual is None:
        return line
    pumping, annual = (f"{amount(each)} {cost.currency} a year" for each in (cost.pumping_per_year, cost.annual))
    return f"{line}, which costs {pumping}; {annual} in all"


def trade_off_chart(chosen: Cost, others: Sequence[Cost], display: Display) -> LineChart:
    def series(label: str, costs: Sequence[Cost], style: str) -> Series:
        powers = display.values("power", [cost.pumping_power_W for cost in costs])
        return Series(label, powers, [cost.purchase for cost in costs], style)

    lines = [
        series("least annual cost, by price of electricity", others, "points"),
        series("this design", [chosen], "star"),
    ]
    return LineChart(
        "Purchase cost against pumping power",
        display.label("Pumping power", "power"),
        f"Purchase cost, {chosen.currency}",
        lines,
        is_x_logarithmic=True,
    )
