"""Whether a case is a fire, which decides how far the pressure may rise."""

from math import nan

from valvekit.core.compiling.fastmath import above, blank, known
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.phases.split import has_typed_flow
from valvekit.relief import constants as c
from valvekit.relief.sizing.accumulation import ACCUMULATIONS
from valvekit.relief.sizing.fields import API, NBT
from valvekit.relief.sizing.fire_names import names_a_fire

_DEPEND_ON_NAME = ("design_pressure", "wetted_area", "expansion_coefficient", *ACCUMULATIONS)


@step(when=lambda run: run.has("case") and run.has("overpressure", *_DEPEND_ON_NAME))
def read_case_names(run: Run) -> None:
    """`named_fire` is 1 for a fire, 0 for any other name, and blank for none. Most tables need not be read."""
    if run.has(*_DEPEND_ON_NAME) or (run.peek("overpressure")["overpressure"] > c.OVERPRESSURE_PCT).any():
        run.provide_parsed("named_fire", "case", lambda case: float(names_a_fire(case)))


@kernel(when=given("wetted_area", "named_fire"), vector=True)
def find_fire_cases(r: Row) -> None:
    """A wetted area beside another load does not give that load a fire's allowance."""
    other_load = has_typed_flow(r) | known(r.upstream_state) | known(r.expansion_coefficient) | known(r.tube_bore)
    r.in_fire = 1.0 if (r.named_fire == 1.0) | (known(r.wetted_area) & (not other_load)) else nan


@kernel(when=given("named_fire"), vector=True)
def limit_other_cases(r: Row) -> None:
    """A case that is known to be no fire has a lower limit. With a design pressure, the accumulation is checked."""
    api = r.standard == API
    least = (c.API_LEAST_SHARED_OVERPRESSURE if api else c.ISO_LEAST_OVERPRESSURE) * 100.0 / r.set_pressure
    usual = c.SHARED_OVERPRESSURE_PCT if api else c.OVERPRESSURE_PCT
    most, in_any_case = least if least > usual else usual, r.overpressure_allowed
    applies = (r.named_fire == 0.0) & blank(r.in_fire) & blank(r.design_pressure) & (r.standard != NBT)
    r.overpressure_allowed = most if applies & (most < in_any_case) else in_any_case
    flag(r, "overpressure_high", applies & above(r.overpressure, most))
