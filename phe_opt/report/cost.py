"""Money in a report, and the words for whatever a case minimises."""

from collections.abc import Sequence

from phe_opt.case.cost import prices_of
from phe_opt.case.schema.sections import Case
from phe_opt.report.display import Display
from phe_opt.report.render.document import NOTHING, LineChart, Series, figure
from phe_opt.results.exchanger import Cost, Result


def amount(money: float | None) -> str:
    return NOTHING if money is None else f"{money:,.0f}" if abs(money) >= 100 else figure(money, 3)


def unit_of_cost(case: Case) -> str:
    currency = prices_of(case).currency
    return f"{currency} a year" if case.design.objective == "annual cost" else currency


def objective_label(case: Case, display: Display) -> str:
    """Return the name and unit of the case's objective, as the label of an axis or a column."""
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
    if cost.heat_per_year is None:
        return f"{line}, which costs {pumping}; {annual} in all"
    return f"{line}, which costs {pumping}"


def money_line(result: Result) -> str | None:
    """Where heat or fluids have a price."""
    cost = result.cost
    if cost is None or cost.heat_per_year is None:
        return None
    capital = None if cost.annual is None else cost.annual - cost.for_streams - (cost.pumping_per_year or 0.0)
    items = {
        "heat": cost.heat_per_year,
        "fluids": cost.fluids_per_year,
        "pumping": cost.pumping_per_year,
        "capital": capital,
    }
    parts = [
        f"{name} {'earned' if money < 0 else 'paid'} {amount(abs(money))}" for name, money in items.items() if money
    ]
    sentences = [f"Each year, in {cost.currency}: {', '.join(parts)}"]
    if cost.annual is not None:
        sentences.append(f"In all, {in_all(cost.annual, cost.currency)}")
    if cost.annual_by_channel is not None:
        sentences.append(f"Channel by channel, less heat passes: {in_all(cost.annual_by_channel, cost.currency)}")
    if years := cost.payback_years:
        time = f"{figure(years, 2)} years" if years > 2 else f"{figure(12 * years, 2)} months"
        sentences.append(f"Its price is paid back in {time}, without piping, erection or interest")
    return ". ".join(sentences) + "."


def in_all(annual: float, currency: str) -> str:
    return f"{'a gain' if annual < 0 else 'a cost'} of {amount(abs(annual))} {currency} a year"


def least_cost(result: Result) -> str:
    """The objective's figure, as a headline has it."""
    if result.cost and result.cost.annual is not None and result.case.design.objective == "annual cost":
        annual = result.cost.annual
        return in_all(annual, result.cost.currency) if annual < 0 else f"{amount(annual)} {unit_of_cost(result.case)}"
    return f"{amount(result.objective_cost)} {unit_of_cost(result.case)}"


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
