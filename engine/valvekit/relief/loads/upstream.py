"""The load from a control valve that fails open.

`attach` copies what the flow equation needs from the control valves' table into hidden columns, so that
findings, `verify` and `explain` need only the safety valves' own result.
"""

from math import sqrt
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valvekit.control.kind import CONTROL_VALVES
from valvekit.control.sizing.constants import N2, N5, N6, SAME_EXPONENT, TYPICAL_FL, XT_PER_FL2
from valvekit.control.sizing.equations import turbulent_flow
from valvekit.core.basics import units
from valvekit.core.basics.constants import WATER_DENSITY
from valvekit.core.basics.settings import Settings
from valvekit.core.compiling.fastmath import blank, known
from valvekit.core.compiling.jit import compiled, inline
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.fields import BLANKS, YES, Field, Rule
from valvekit.core.declaring.headers import bind
from valvekit.core.declaring.kind import Kind, Part
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.reporting.sheet import Sheet
from valvekit.core.running.run import KEY_COLUMN, Floats, Run
from valvekit.core.running.sized import start_run
from valvekit.properties.fields import LIQUID, TWO_PHASE
from valvekit.relief.loads.blow_by import BLOW_BY, BLOW_BY_RULES, blow_by_flow, write_blow_by_gas
from valvekit.relief.loads.fire import offer_load
from valvekit.relief.register.sharing import noting

_AS_LIQUID, _AS_GAS, _UNKNOWN, _NO_TABLE, _IN_ERROR, _NO_RATING, _TWO_PHASE, _STALE = map(float, range(8))
_FOR_BLOW_BY = -1.0
_REASONS = (
    *("", ""),
    "no control valve has that tag. Correct the tag, or add the valve",
    "no control valves were given. Size the two tables together",
    "a case of that control valve has an error. Mend it first",
    "that control valve has no rated Kv. Enter its rated_kv or rated_cv",
    "that control valve has a two-phase case. Enter the load in place of the tag",
    "the row holds no data of that valve from an earlier run. Size it again together with the control valves",
)
_STATE = Field(
    "upstream_state", "0 for a liquid, 1 for a gas, -1 for blow-by; more where it is of no use.", hidden=True
)
_COPIED = {
    "rated_kv": Field("upstream_kv", "The upstream valve's rated Kv.", hidden=True),
    "p1": Field("upstream_p1", "Its inlet pressure in the case with the most flow.", units.PRESSURE, hidden=True),
    "density": Field("upstream_density", "Its inlet density.", units.DENSITY, hidden=True),
    "bare_limit": Field("upstream_choke", "Its choked drop without reducers.", units.PRESSURE_DROP, hidden=True),
    "piping_loss": Field("upstream_piping_loss", "Its reducers' ΣK/(N2 d⁴).", hidden=True),
    "choke_loss": Field("upstream_inlet_loss", "Its inlet reducer's like term in FLP or xTP.", hidden=True),
    "other_choke": Field(
        "upstream_other_choke",
        "A dense fluid's choked drop by the other phase's equation.",
        units.PRESSURE_DROP,
        hidden=True,
    ),
    "other_loss": Field("upstream_other_loss", "The inlet reducer's term in that equation.", hidden=True),
}
_ASSUMED = Field("upstream_assumed", "Which of its FL, xT, gamma and Z were assumed: a bit for each.", hidden=True)
_NUMBERS = (_STATE, *_COPIED.values(), _ASSUMED)
_SOURCE = Field("upstream_source", "The tag from which these values were copied.", text=True, hidden=True)
_HIDDEN = (*_NUMBERS, _SOURCE)

_ASSUMABLE = {"fl": "FL", "xt": "xT", "gamma": "gamma", "z": "Z"}
_DOUBTFUL = (*_ASSUMABLE.values(), "ideal-gas gamma")
_ASSUMED_WORDS = tuple(
    " and ".join(word for bit, word in enumerate(_DOUBTFUL) if code >> bit & 1) for code in range(1 << len(_DOUBTFUL))
)


@inline
def _flow(
    state: float,
    kv: float,
    p1: float,
    density: float,
    choke: float,
    a: float,
    m: float,
    other: float,
    n: float,
    p2: float,
) -> float:
    own = turbulent_flow(state != _AS_LIQUID, kv, density, p1 - p2, choke, a, m)
    dense = turbulent_flow(state == _AS_LIQUID, kv, density, p1 - p2, other, a, n)
    return (dense if dense < own else own) if p1 > p2 else 0.0


@compiled
def _flows(cases: NDArray[np.float64], flows: NDArray[np.float64]) -> None:
    for i in range(len(flows)):
        case = cases[i]
        flows[i] = _flow(case[0], case[1], case[2], case[3], case[4], case[5], case[6], case[7], case[8], case[9])


def attach(kind: Kind, frame: pl.DataFrame, control_valves: pl.DataFrame | None, settings: Settings) -> pl.DataFrame:
    """Add, for each row that names a valve, that valve's case with the most flow at the relieving pressure."""
    columns, hidden = [field.column for field in _NUMBERS], [field.column for field in _HIDDEN]
    if not any(each.stem == "upstream_valve" for each in bind(kind, tuple(frame.columns))):
        return frame.drop(hidden, strict=False) if _STATE.column in frame.columns else frame
    if control_valves is None and {_STATE.column, _SOURCE.column} <= {*frame.columns}:
        lacking = (pl.lit(None, pl.Float64).alias(name) for name in hidden if name not in frame.columns)
        return _keep_current(Run(kind, frame.with_columns(*lacking), settings))
    frame = frame.drop(hidden, strict=False)
    run = Run(kind, frame, settings)
    tags = _tags(run, "upstream_valve")
    rows = tags.is_not_null().arg_true().to_numpy()
    found = np.full((frame.height, len(columns)), np.nan)
    found[rows, 0] = _NO_TABLE if control_valves is None else _UNKNOWN
    if control_valves is not None and len(rows):
        relieving = noting(run).take(rows).peek("state_pressure")
        gas_follows = run.typed("blow_by")["blow_by"][rows] == YES
        wanted = pl.DataFrame({"row": rows, "tag": tags.gather(rows), "blow_by": gas_follows, **relieving})
        cases, on = _cases(control_valves, wanted["tag"], settings), ["tag", "blow_by"]
        if run.key is not None and KEY_COLUMN in cases.columns:
            wanted, on = wanted.with_columns(pl.Series(KEY_COLUMN, run.key[rows], pl.Int64)), [*on, KEY_COLUMN]
        pairs = wanted.join(cases, on=on, maintain_order="left_right")
        flows = np.empty(pairs.height)
        _flows(np.array(pairs.select(*columns[:-1], "state_pressure").to_numpy(), order="C"), flows)
        # A case that cannot be worked out might have had the most flow, so it wins.
        rank = np.where(pairs[_STATE.column].to_numpy() >= _UNKNOWN, np.inf, np.nan_to_num(flows))
        best = pairs[np.argsort(-rank, kind="stable")].unique("row", keep="first")
        found[best["row"].to_numpy()] = best.select(columns).to_numpy()
    numbers = (pl.Series(name, found[:, i], nan_to_null=True) for i, name in enumerate(columns))
    return frame.with_columns(*numbers, tags.alias(_SOURCE.column))


def _tags(run: Run, name: str) -> pl.Series:
    tags = run.text(name).str.strip_chars()
    return tags.set(tags.str.to_lowercase().is_in(BLANKS).fill_null(False), None)


def _keep_current(run: Run) -> pl.DataFrame:
    """An earlier run's values hold only on the rows that still name the valve from which they came."""
    tags, state = _tags(run, "upstream_valve"), pl.col(_STATE.column)
    current = pl.lit((tags == _tags(run, _SOURCE.name)).fill_null(False))
    kept = run.frame.with_columns(pl.when(current).then(field.column).alias(field.column) for field in _HIDDEN)
    stale = pl.lit(tags.is_not_null()) & state.is_null()
    return kept.with_columns(pl.when(stale).then(_STALE).otherwise(state).alias(_STATE.column))


def _cases(control_valves: pl.DataFrame, wanted: pl.Series, settings: Settings) -> pl.DataFrame:
    """Each case of those valves twice: with its own fluid, and for blow-by."""
    run = start_run(CONTROL_VALVES, control_valves, settings)
    tags = run.text("tag").str.strip_chars()
    rows = tags.is_in(wanted.implode()).arg_true().to_numpy()
    names = ("phase", "fl", "xt", "inlet_loss", "gamma", "real_gamma", *_COPIED)
    marks, slots = run.take(rows).peek_with_flags(["flags", "assumed"], *names)
    in_error = marks["flags"].any(CONTROL_VALVES.masks["error"])
    state = np.select(
        [in_error, slots["phase"] == TWO_PHASE, np.isnan(slots["rated_kv"]), slots["phase"] == LIQUID],
        [_IN_ERROR, _TWO_PHASE, _NO_RATING, _AS_LIQUID],
        _AS_GAS,
    )
    assumed = np.zeros(len(rows), np.int64)
    for position, name in enumerate(_ASSUMABLE):
        matters = state == (_AS_LIQUID if name == "fl" else _AS_GAS)
        assumed[matters & marks["assumed"].any(CONTROL_VALVES.row_type.field_bits[name])] |= 1 << position
    assumed[(state == _AS_GAS) & (slots["real_gamma"] > (1 + SAME_EXPONENT) * slots["gamma"])] |= 1 << len(_ASSUMABLE)
    keys = {"tag": tags.gather(rows)} | ({} if run.key is None else {KEY_COLUMN: run.key[rows].astype(np.int64)})
    xt_assumed = np.isnan(slots["xt"]) | marks["assumed"].any(CONTROL_VALVES.row_type.field_bits["xt"])
    for_gas = np.select([in_error, np.isnan(slots["rated_kv"])], [_IN_ERROR, _NO_RATING], _FOR_BLOW_BY)
    cases = pl.concat(
        [
            _copy(keys, state, slots, assumed).with_columns(blow_by=False),
            _copy(keys, for_gas, _as_gas(slots), xt_assumed << [*_ASSUMABLE].index("xt")).with_columns(blow_by=True),
        ]
    )
    # With its true value, another case might have had the most flow.
    return cases.with_columns(pl.col(_ASSUMED.column).bitwise_or().over(*keys, "blow_by").cast(pl.Float64))


def _copy(keys: dict[str, Any], state: Floats, slots: dict[str, Floats], assumed: NDArray[Any]) -> pl.DataFrame:
    copied = {field.column: np.where(state < _UNKNOWN, slots[name], np.nan) for name, field in _COPIED.items()}
    return pl.DataFrame({**keys, _STATE.column: state, **copied, _ASSUMED.column: assumed.astype(np.int64)})


def _as_gas(slots: dict[str, Floats]) -> dict[str, Floats]:
    """The density only ranks the cases. The kernel takes that of the safety valve's own gas."""
    xt = np.where(np.isnan(slots["xt"]), XT_PER_FL2 * np.nan_to_num(slots["fl"], nan=TYPICAL_FL) ** 2, slots["xt"])
    return slots | {
        "density": slots["p1"],
        "bare_limit": xt * slots["p1"],
        "other_choke": np.full(len(xt), np.nan),
        "choke_loss": slots["inlet_loss"] * xt * N2 / N5,
    }


@kernel(when=given("upstream_state", "blow_by"))
def upstream_load(r: Row) -> None:
    state, p2, gas_follows = r.upstream_state, r.state_pressure, r.blow_by == YES
    if blank(state):
        flag(r, "blow_by_needs_valve", gas_follows and blank(r.mass_flow))
        flag(r, "blow_by_not_worked_out", gas_follows)
        return
    if state < _UNKNOWN and gas_follows != (state == _FOR_BLOW_BY):
        r.upstream_state = state = _STALE
    if state == _FOR_BLOW_BY:
        load = blow_by_flow(r)
    else:
        a, m, other, n = r.upstream_piping_loss, r.upstream_inlet_loss, r.upstream_other_choke, r.upstream_other_loss
        load = _flow(state, r.upstream_kv, r.upstream_p1, r.upstream_density, r.upstream_choke, a, m, other, n, p2)
    p1 = r.upstream_p1
    flag(r, "unknown_upstream_valve", _UNKNOWN <= state <= _NO_TABLE)
    flag(r, "unusable_upstream_valve", state > _NO_TABLE or blank(load))
    flag(r, "upstream_below_relieving", p1 <= p2)
    flag(r, "upstream_value_assumed", r.upstream_assumed > 0.0 and p1 > p2)
    flag(r, "upstream_phase_differs", known(r.phase) and (state == _AS_LIQUID) != (r.phase == LIQUID))
    offer_load(r, load)


def _write_flow(s: Sheet, liquid: bool, choke: float, inlet_loss: float) -> float:
    clause, kv, drop = f"IEC 60534-2-1, {s.upstream_valve} fully open", s.upstream_kv, s.upstream_dp
    # Fp² times a drop, since an outlet expander can leave Fp itself undefined.
    piping, choked = 1 + s.upstream_piping_loss * kv**2, choke / (1 + inlet_loss * kv**2)
    sizing = min(drop / piping, choked) if piping > 0 else choked * (drop > 0)
    if liquid:
        load = s.upstream_density * kv * sqrt(sizing / (s.upstream_density / WATER_DENSITY))
        return s.step("upstream_load", float(load), "W = ρ1 C Fp √(min(ΔP, ΔPchoked)/G)", clause, "kg/h")
    load = N6 * kv * (1 - sizing / (3 * choked)) * sqrt(sizing * s.upstream_density)
    return s.step("upstream_load", float(load), "W = N6 C Fp Y √(min(ΔP, ΔPchoked) ρ1)", clause, "kg/h")


def _reference(s: Sheet) -> None:
    if s.upstream_state is None:
        return
    if s.upstream_state == _FOR_BLOW_BY:
        write_blow_by_gas(s)
    s.step("upstream_dp", max(0.0, s.upstream_p1 - s.state_pressure), "ΔP down to the relieving pressure", unit="bar")
    liquid = s.upstream_state == _AS_LIQUID
    load = _write_flow(s, liquid, s.upstream_choke, s.upstream_inlet_loss)
    if s.upstream_other_choke is not None:
        other = _write_flow(s, not liquid, s.upstream_other_choke, s.upstream_other_loss)
        load = s.step("upstream_load", min(load, other), "the lower, for a dense fluid", unit="kg/h")
    s.step("mass_flow", max(load, s.mass_flow or 0.0), "W: the largest load on the row")


UPSTREAM = Part(
    fields=(
        Field(
            "upstream_valve",
            "The tag of a control valve whose flow, when it fails open, is this case's load.",
            text=True,
            aliases=("upstream control valve", "upstream tag", "control valve", "上游调节阀", "上游阀位号"),
        ),
        BLOW_BY,
        *_HIDDEN,
    ),
    rules=(
        *BLOW_BY_RULES,
        Rule(
            "unknown_upstream_valve",
            "error",
            "The upstream valve is not among the control valves.",
            "upstream_valve is '{upstream_valve}', but {upstream_state}.",
            phrases={"upstream_state": _REASONS},
        ),
        Rule(
            "unusable_upstream_valve",
            "error",
            "The upstream valve's fail-open flow cannot be worked out.",
            "upstream_valve is '{upstream_valve}', but {upstream_state}.",
            phrases={"upstream_state": ("its flow cannot be worked out. Enter the load",) * 2 + _REASONS[2:]},
        ),
        Rule(
            "upstream_below_relieving",
            "warning",
            "In none of its cases is the upstream valve's inlet above the relieving pressure.",
            "{upstream_valve} gives no load: its inlet at {upstream_p1} bara is not above the relieving pressure of "
            "{state_pressure} bara. Check that its cases include the highest supply pressure.",
            "upstream_p1",
            "state_pressure",
        ),
        Rule(
            "upstream_value_assumed",
            "warning",
            "The upstream valve's FL, xT, gamma or Z is assumed, or its typed gamma is well below the real one.",
            "The load rests on an assumed {upstream_assumed} of {upstream_valve}, and may be larger. Enter the true "
            "value among the control valves.",
            phrases={"upstream_assumed": _ASSUMED_WORDS},
        ),
        Rule(
            "upstream_phase_differs",
            "warning",
            "One of the two valves passes a liquid, and the other does not.",
            "The load is the whole mass flow of {upstream_valve}, whose phase is not this case's {phase}. Flashing "
            "is not worked out: check the load. For gas that follows the liquid out, set blow_by to yes.",
        ),
    ),
    stages=(upstream_load,),
    reference=_reference,
)
