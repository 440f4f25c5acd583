"""`doctor` and `plates`: which ways to reach IPOPT work here, and the catalogue."""

import shutil

from phe_opt.case.pressing import plate_of
from phe_opt.case.schema.catalogue import PlateType
from phe_opt.case.schema.sections import Case, plate_types
from phe_opt.errors import SolverError
from phe_opt.results.studies import CatalogueEntry, CatalogueResult, DoctorResult, SolverCheck
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.interface import probe

_CONSTANTS = {"nusselt_constant", "nusselt_exponent", "friction_constant", "friction_exponent"}
_FACTORS = {"heat_transfer_factor", "friction_factor"}


def doctor(solver: str = "embedded") -> DoctorResult:
    """Give each solver a tiny solve. The status is that of `solver`."""
    on_path = filter(None, [shutil.which("ipopt")])
    checks = {name: _check(name) for name in dict.fromkeys(("embedded", "idaes", *on_path, solver))}
    chosen = checks[solver]
    return DoctorResult(
        status="ok" if chosen.works else SolverError.status, message=chosen.message, routes=tuple(checks.values())
    )


def _check(solver: str) -> SolverCheck:
    try:
        ipopt = choose_ipopt(solver)
        probe(ipopt)
    except SolverError as error:
        return SolverCheck(solver, False, str(error))
    return SolverCheck(solver, True, f"{ipopt.name} {ipopt.version} solved the test problem.")


def list_plates(case: Case) -> CatalogueResult:
    return CatalogueResult(plates=tuple(_entry(case, name, plate) for name, plate in plate_types(case).items()))


def _entry(case: Case, name: str, plate: PlateType) -> CatalogueEntry:
    if plate.zone:
        length, area = sum(zone.length for zone in plate.zone), sum(zone.area for zone in plate.zone)
        return CatalogueEntry(name, plate.description, f"{len(plate.zone)} zones", plate.height, length, area, {})
    return CatalogueEntry(
        name=name,
        description=plate.description,
        law="own constants" if plate.has_constants else "correlation",
        height_m=plate.height,
        length_m=plate.length,
        area_m2=plate_of(case, (name, name)).area,
        constants=plate.model_dump(include=_CONSTANTS if plate.has_constants else _FACTORS),
    )
