"""From a place that the search finds promising to a design, by the ordinary driver and with all its checks."""

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.model.blocks import start_at
from phe_opt.model.plate_numbers import start_plate
from phe_opt.sizing.correction import confirm, corrected_optimum
from phe_opt.sizing.driver import Design, best_design, best_of
from phe_opt.sizing.loaded_model import LoadedModel
from phe_opt.solver.values import Values


def polished(loaded: LoadedModel, pressing: Pressing, pack: Pack) -> Design | None:
    """The best plate near `pressing` for this pack, or whatever better design the driver reaches from there."""
    model, point = loaded.model, loaded.problem.lead
    loaded.reset(pressing.thickness)
    start_plate(model.plate, pressing)
    for variable, value in loaded.values_for([pack]):
        start_at(variable, value)
    point.start(model.duties[0], point.usual_starts[0])
    loaded.hold([pack])
    solution = loaded.session.solve()
    whole = confirm(loaded, solution, (pack,)) if solution else None
    if whole is None:
        return None
    # The optimum in fractions of plates beside it gives the limits that bind.
    loaded.reset(pressing.thickness)
    whole.solution.restore()
    continuous = corrected_optimum(loaded, loaded.session.solve(whole.solution) or whole.solution)
    continuous.restore()
    area, minimised = map(Values(), (model.area, model.minimised))
    design = Design(loaded, whole, continuous, area, minimised)
    return best_of([design, best_design([loaded], design, seed=continuous)])
