"""Put a table's rows together as systems, refuse those that are not whole, solve the rest and judge them."""

from math import nan
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valvekit.control.sizing.constants import TURBULENT_REYNOLDS as TURBULENT_VALVE
from valvekit.control.sizing.constants import TYPICAL_FL, XT_PER_FL2
from valvekit.core.basics.constants import CV_PER_KV
from valvekit.core.declaring.fields import BLANKS
from valvekit.core.running.inputs import default_value
from valvekit.core.running.run import Run
from valvekit.core.running.sized import Sized
from valvekit.piping.constants import LAMINAR_REYNOLDS, SOFT_LIQUID, TURBULENT_REYNOLDS
from valvekit.piping.systems import march
from valvekit.piping.systems.fields import CONTROL_VALVE, OUTPUTS, PIPE
from valvekit.properties import fields as fluid
from valvekit.properties.phases import fields as phases

_STREAM = ("p1", "gas_flow_model", *(field.name for field in (*fluid.FIELDS, *phases.FLOWS, *phases.PROPERTIES)))
_SLOTS = (
    *march.INPUTS,
    "p2",
    "position",
    "state_pressure",
    "in_system",
    "lift",
    "not_ideal",
    "real_gamma",
    "loss_coefficient",
    "enters",
)
_CHAIN = ("system", "case")
_SLACK = 1e-9

col = pl.col
_VALVE = col("component") == CONTROL_VALVE
_UNRATED = _VALVE & col("friction_area").is_null()


def _each(expression: pl.Expr) -> pl.Expr:
    return expression.over("chain")


def _first(name: str) -> pl.Expr:
    return _each(col(name).first())


def _above(value: pl.Expr, limit: pl.Expr | float) -> pl.Expr:
    return value > limit * (1 + _SLACK)


def _flag(sized: Sized, table: pl.DataFrame, conditions: dict[str, pl.Expr]) -> None:
    raised = table.select(**{rule: condition.fill_null(False) for rule, condition in conditions.items()})
    for rule in conditions:
        sized.flag(rule, table["row"].filter(raised[rule]).to_numpy())


def _typed_stream(run: Run) -> dict[str, pl.Series]:
    """The stream's cells as they were typed. A default is not typed, so it contradicts nothing."""
    present = [run.kind.fields[name] for name in _STREAM if run.bindings_of(name)]
    texts = (run.text(field.name).str.strip_chars().str.to_lowercase() for field in present if field.text)
    columns = {text.name: text.replace(BLANKS, None) for text in texts}
    for name, values in run.typed(*(field.name for field in present if not field.text)).items():
        field = run.kind.fields[name]
        default = run.settings.defaults.get(field.column)
        if default is not None:
            values = np.where(values == default_value(field, default), nan, values)
        columns[name] = pl.Series(values, nan_to_null=True)
    return {f"typed_{name}": column for name, column in columns.items()}


def _in_order(sized: Sized) -> pl.DataFrame:
    """The rows that name a system, sorted along each `chain`: one system in one case."""
    run, rows = sized.run, np.arange(sized.run.height)
    columns = {"row": rows, "in_error": sized.in_error(rows), **run.peek(*_SLOTS)}
    columns["key"] = np.zeros_like(rows) if run.key is None else run.key
    table = pl.DataFrame(columns, nan_to_null=True).with_columns(*map(run.text, _CHAIN), **_typed_stream(run))
    table = table.filter(col("in_system").is_not_null()).with_columns(chain=col("row").min().over("key", *_CHAIN))
    return table.sort("chain", "position", "row").with_columns(
        _each(col("diameter").forward_fill()), end_pressure=_each(col("p2").max())
    )


def _whole(sized: Sized, table: pl.DataFrame) -> pl.DataFrame:
    """The systems that can be solved. A row gets the first fault that applies, as the others may follow from it."""
    typed = [name for name in table.columns if name.startswith("typed_")]
    both_ends = _first("mass_flow").is_not_null() & col("end_pressure").is_not_null()
    unnamed = col("case").is_null()
    faults = {
        "cases_unclear": (unnamed.any() & ~unnamed.all()).over("key", "system"),
        "order_unclear": _each(col("position").count() > 0)
        & ~_each(col("position").drop_nulls().n_unique() == pl.len()),
        "no_inlet": _first("state_pressure").is_null(),
        "stream_differs": pl.any_horizontal(
            col("p2") < col("end_pressure") * (1 - _SLACK),
            *(col(name).is_not_null() & col(name).ne_missing(_first(name)) for name in typed),
        ),
        "nothing_to_solve": _first("mass_flow").is_null() & col("end_pressure").is_null(),
        "no_bore_upstream": (col("fixed_k").is_not_null() | col("valve_size").is_not_null())
        & col("diameter").is_null(),
        "valve_kv_needed": _UNRATED & (~both_ends | (_each(_UNRATED.sum()) > 1)),
    }
    table = table.with_columns(faulty=col("in_error"))
    for rule, condition in faults.items():
        table = table.with_columns(found=condition.fill_null(False) & ~_each(col("faulty").any()))
        _flag(sized, table, {rule: col("found")})
        table = table.with_columns(faulty=col("faulty") | col("found"))
    table = table.with_columns(broken=_each(col("faulty").any()), count=_each(pl.len()))
    uneven = (col("count").min() < col("count").max()).over("key", "system")
    _flag(sized, table, {"system_incomplete": col("broken") & ~col("faulty"), "cases_differ": uneven & ~col("broken")})
    lone = _VALVE & (_each(_VALVE.sum()) == 1)
    return table.with_columns(throttles=both_ends & (_UNRATED | lone)).filter(~col("broken"))


def _solved(table: pl.DataFrame) -> pl.DataFrame:
    fl = col("fl").fill_null(TYPICAL_FL)
    filled = table.with_columns(
        fl,
        col("xt").fill_null(XT_PER_FL2 * fl * fl),
        col("listed_diameters", "listed_elbows").fill_null(0.0),
        from_rest=_each(pl.max_horizontal("enters", "exits").max()),
        p2="end_pressure",
        static_dp=0.0,
        choked=0.0,
    )
    components: NDArray[Any] = np.empty(table.height, march.COMPONENT)
    for name in march.COMPONENT.names or ():
        components[name] = filled[name].cast(pl.Float64).to_numpy() if name in filled.columns else nan
    march.solve_systems(components, np.append(table["chain"].arg_unique().to_numpy(), table.height).astype(np.int64))

    names = [output.name for output in OUTPUTS if output.name != "required_cv"]
    found = {
        name: pl.Series(np.ascontiguousarray(components[name]), nan_to_null=True) for name in (*names, "entry_density")
    }
    stalled = col("solved_flow_kg_h").is_null()
    table = table.with_columns(**found).with_columns(
        *(pl.when(~stalled).then(name) for name in names), stalled=stalled, required_cv=col("required_kv") * CV_PER_KV
    )
    return table.with_columns(col("solved_flow_kg_h").fill_null(0.0), col("choked").cast(pl.Boolean))


def _skips_a_position() -> pl.Expr:
    """Positions count in ones, or in fives, tens or hundreds if they are all multiples of that."""
    position = col("position")
    step = pl.max_horizontal(1, *(_each((position % size == 0).all()) * size for size in (5, 10, 100)))
    return _above(_each(position.diff().max()), step)


def _verdicts(sized: Sized) -> dict[str, pl.Expr]:
    flow, reynolds, liquid = col("solved_flow_kg_h"), col("reynolds"), _first("phase") == fluid.LIQUID
    pipe, flows, laminar = col("component") == PIPE, flow > 0, ~_above(reynolds, LAMINAR_REYNOLDS)
    short = _above(_first("mass_flow"), flow)
    end, last = _each(col("outlet_pressure_bara").last()), col("row") == _each(col("row").last())
    typical_loss = (col("listed_diameters") > 0) | (~pipe & col("loss_coefficient").is_null())
    speed = pl.when(liquid).then(sized.limit("line_liquid_velocity_max_m_s"))
    first, swing = col("row") == _first("row"), _each((col("outlet_pressure_bara") / col("p1").first() - 1).abs().max())
    return {
        "position_gap": _skips_a_position(),
        "no_drop_for_flow": col("stalled"),
        "system_cannot_pass": short & ~col("stalled"),
        "pressure_to_spare": last & (end - col("end_pressure") > 0.02 * (_first("p1") - end).abs() + _SLACK * end),
        "choked": col("choked"),
        "flashing": liquid & flows & _above(_first("vapor_pressure"), col("outlet_pressure_bara")),
        "low_valve_share": _above(pl.lit(sized.limit("valve_share_min_pct")), col("valve_share_pct"))
        & ~short.fill_null(False),
        "typical_valve_assumed": _VALVE & pl.when(liquid).then("fl").otherwise("xt").is_null(),
        "viscous_valve": _above(pl.lit(TURBULENT_VALVE), col("valve_reynolds")),
        "no_recovery_assumed": ~_VALVE & col("diameter").is_null() & col("nozzle_area").is_null(),
        "disc_flutter": flows
        & _above(col("lift") * col("entry_density").sqrt() * col("diameter") ** 2 * (np.pi * 9e-4), flow),
        "transitional_flow": pipe & ~laminar & _above(pl.lit(TURBULENT_REYNOLDS), reynolds),
        "roughness_out_of_range": pipe & ~laminar & _above(col("roughness"), 0.05 * col("diameter")),
        "laminar_fittings": flows & laminar & typical_loss,
        "gas_not_ideal": ~liquid & first & (col("not_ideal") == 1) & (swing > 0.05),
        "liquid_compressible": liquid & first & (swing > SOFT_LIQUID * col("real_gamma")),
        "high_velocity": _above(col("velocity_m_s"), speed.otherwise(sized.limit("line_gas_velocity_max_m_s"))),
        "high_mach": _above(col("mach"), sized.limit("line_mach_max")),
    }


def solve(sized: Sized) -> None:
    table = _whole(sized, _in_order(sized))
    if not table.height:
        return
    table = _solved(table)
    for output in OUTPUTS:
        sized.set(output.name, table["row"].to_numpy(), table[output.name])
    _flag(sized, table, _verdicts(sized))
