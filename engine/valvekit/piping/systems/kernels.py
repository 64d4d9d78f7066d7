"""What can be checked and completed on a component's row alone."""

from math import nan

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.rows import Row, flag, need, report_assumed
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.piping.kernels import (
    complete_fluid,
    complete_liquid,
    complete_pipe,
    complete_viscosity,
    far_from_ideal,
    inlet_z,
)
from valvekit.piping.loss import named_table, resolve_loss
from valvekit.piping.named import parse_list
from valvekit.piping.systems.fields import CONTROL_VALVE, ENTRANCE, EXIT, OTHER, PIPE
from valvekit.properties.fields import LIQUID
from valvekit.properties.phases.split import clear_unjoined_flows


@step()
def read_system(run: Run) -> None:
    run.provide_parsed("in_system", "system", lambda name: 1.0)


@kernel()
def mark_inlet(r: Row) -> None:
    """A row that has no inlet pressure and fluid takes them from upstream, so the fluid's stages must let it by."""
    flag(r, "no_system", blank(r.in_system))
    if known(r.p1) and (known(r.phase) or known(r.substance) or known(r.composed_substance)):
        r.state_pressure, r.needs_gas_viscosity = r.p1, 1.0
    else:
        r.phase, r.substance, r.sg, r.kinematic_viscosity = LIQUID, nan, nan, nan
        r.composed_substance = nan
        r.mass_flow, r.volume_flow, r.normal_flow, r.unqualified_flow = nan, nan, nan, nan
        clear_unjoined_flows(r)


@step(when=given("fittings"))
def read_ends(run: Run) -> None:
    run.provide_parsed("enters", "fittings", lambda text: float(parse_list(text).entrance))
    run.provide_parsed("exits", "fittings", lambda text: float(parse_list(text).exit))
    run.provide_parsed("own_widening", "fittings", lambda text: float(parse_list(text).widening))


@kernel(data=named_table)
def complete_component(r: Row, table: NDArray[np.float64]) -> None:
    inlet = known(r.state_pressure)
    complete_fluid(r, inlet)
    complete_liquid(r, inlet)
    complete_viscosity(r, inlet)
    r.inlet_z = inlet_z(r)
    r.not_ideal = 1.0 if far_from_ideal(r, 0.15) else 0.0
    r.component = either(
        r.component, PIPE if r.length > 0.0 or r.k_fittings > 0.0 or r.listed_diameters > 0.0 else OTHER
    )
    pipe, valve = r.component == PIPE, r.component == CONTROL_VALVE
    complete_pipe(r, pipe)
    need(r, "diameter", pipe and blank(r.standard_dn))
    resolve_loss(r, r.component, table)

    as_pipe = r.length > 0.0 or r.rise != 0.0 or r.k_fittings > 0.0 or r.listed_diameters > 0.0
    as_valve = known(r.fl) or known(r.xt) or known(r.fd) or known(r.valve_size)
    as_fitting, stated = known(r.nozzle_area) or known(r.fixed_k), known(r.friction_area) or known(r.fixed_k)
    mixed = (as_pipe and not pipe) or (as_valve and not valve) or (as_fitting and valve)
    flag(r, "mixed_component", mixed or (pipe and (as_fitting or stated)))
    flag(r, "no_loss_given", not (pipe or valve or stated))

    # An exit's K of 1 is the velocity head, which the march has charged where the flow gained it.
    if r.component == ENTRANCE:
        r.enters = 1.0
    elif r.component == EXIT and known(r.fixed_k) and blank(r.nozzle_area):
        r.exits, r.fixed_k = 1.0, max(r.fixed_k - 1.0, 0.0)
    elif r.exits == 1.0:
        r.k_fittings = max(r.k_fittings - 1.0, 0.0)
    report_assumed(r, "nozzle_area", not (pipe or valve or r.exits == 1.0) and blank(r.nozzle_area))
