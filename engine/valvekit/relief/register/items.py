"""Judge the valves that protect one item together."""

import numpy as np
import polars as pl

from valvekit.core.basics import units
from valvekit.core.declaring.fields import YES, YES_OR_NO, Field, Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.running.sized import Rows, Sized
from valvekit.properties.fields import GAS, STEAM
from valvekit.relief.constants import ADDITIONAL_SET, SAME_LOAD, SAME_VALUE, SUPPLEMENTAL_SET
from valvekit.relief.register import sharing
from valvekit.relief.register.items_reference import sum_capacities
from valvekit.relief.register.owned import is_placeholder
from valvekit.relief.sizing.fields import FLOWS, LOAD_SOURCES
from valvekit.relief.sizing.fire_names import names_a_fire

_ITEM = ("protected_item",)
_DUTY = ("item", "case", "phase")
"""A kilogram of liquid capacity passes no kilogram of gas."""
_SPARE, _CAPACITY, _LOAD, _TOTAL, _WHOLE = map(pl.col, ("spare", "capacity", "load", "total", "whole"))
_AT_RISK = pl.col("at_risk")
"""The capacity that a valve would lose at plausible values of its blanks."""
_ENOUGH = 1 - 1e-9

SPARE = Field(
    "spare",
    "Whether the valve is a spare, isolated until it takes another's place. `no` says that it is in service.",
    choices={
        "no": (
            *YES_OR_NO["no"],
            *("duty", "in service", "service", "operating", "working", "online", "active", "main", "primary"),
            *("在用", "投用", "运行", "工作", "主", "主用", "常用"),
        ),
        "yes": (*YES_OR_NO["yes"], "spare", "installed spare", "standby", "isolated", "offline", "备", "备用", "备阀"),
    },
    # Registers also count the spares in store under this header.
    lenient=True,
    aliases=(
        *("spare valve", "installed spare", "is spare", "standby", "duty/spare", "duty/standby", "operating/spare"),
        *("备用", "备用阀", "是否备用", "在用/备用", "主/备"),
    ),
)


def _judge(sized: Sized) -> None:
    run = sized.run
    if not run.has("protected_item") or not (groups := sharing.groups(run, "protected_item")).count:
        return
    valves = pl.DataFrame(
        {
            "row": groups.rows,
            "item": groups.ids,
            "tag": run.text("tag").gather(groups.rows).str.strip_chars(),
            "case": run.text("case").gather(groups.rows).str.strip_chars().str.to_lowercase().fill_null(""),
        }
    )
    unfit = is_placeholder(sharing.text(run, "protected_item").gather(groups.rows)) | sized.in_error(groups.rows)
    valves = valves.filter(~pl.Series(unfit), pl.col("tag").is_not_null())
    valves = valves.filter(pl.col("tag").n_unique().over("item") > 1)
    if not valves.height:
        return
    valves = _described(sized, valves)
    summed = _with_totals(valves)
    _sum_capacities(sized, summed.filter(~_SPARE, pl.col("count") > 1))
    _judge_spares(sized, summed.filter(_SPARE, pl.col("count") > 0, _CAPACITY.is_not_null()))
    _find_unchecked_spares(sized, valves)
    if run.has("design_pressure"):
        _allow_staggered_sets(sized, summed)


def _rows(valves: pl.DataFrame, *conditions: pl.Expr) -> Rows:
    return valves.filter(True, *conditions)["row"].to_numpy()


def _described(sized: Sized, valves: pl.DataFrame) -> pl.DataFrame:
    """`source` is what a row's load is worked out from, such as a fire. A typed load has none."""
    rows = valves["row"].to_numpy()
    run = sized.run.take(rows)
    given, sources = run.typed("upstream_state", *FLOWS), run.peek(*LOAD_SOURCES)
    fits = ("set_fits_shared", "accumulation_fits_shared")
    slots = run.peek("phase", "spare", "set_pressure", "design_pressure", "in_fire", "least_capacity_kg_h", *fits)
    worked_out = ~np.isnan([given["upstream_state"], *sources.values()]).all(axis=0)
    worked_out &= ~np.any([given[name] > 0 for name in FLOWS], axis=0)
    source = pl.struct(*(pl.lit(pl.Series(*each)) for each in sources.items()), pl.lit(run.text("upstream_source")))
    valves = valves.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in slots.items())
    return valves.with_columns(
        capacity=sized.column("capacity_kg_h").gather(rows),
        load=sized.column("relief_load_kg_h").gather(rows),
        governing=sized.column("governing").gather(rows),
        phase=pl.col("phase").replace(STEAM, GAS),
        source=pl.when(pl.Series(worked_out)).then(source),
        unstated=_SPARE.is_null(),
        at_risk=(sized.column("capacity_kg_h").gather(rows) - pl.col("least_capacity_kg_h")).fill_null(0.0),
    ).with_columns(_SPARE.eq_missing(YES).any().over(*_DUTY, "tag"))


def _with_totals(valves: pl.DataFrame) -> pl.DataFrame:
    """Give each row the figures of the valves that are in service in its case."""
    source, set_pressure = pl.col("source"), pl.col("set_pressure")
    one_source = source.is_not_null().all() & (source.n_unique() == 1)
    in_service = valves.filter(~_SPARE).with_columns(one_source=one_source.over(_DUTY))
    # A valve that stands twice in one case counts once.
    each = in_service.group_by(*_DUTY, "tag", maintain_order=True).agg(
        *(_CAPACITY.min(), _LOAD.max(), set_pressure.min(), _AT_RISK.max()),
        *(pl.col("unstated").any(), pl.col("one_source").first()),
    )
    # Valves are set apart so that they open in turn. A spare has the setting of the valve that it replaces.
    near = set_pressure.diff().abs() <= SAME_VALUE * set_pressure
    twin = (near | near.shift(-1)).fill_null(False)
    differ = (_LOAD.max() > (1 + SAME_LOAD) * _LOAD.min()).fill_null(False)
    apart = differ & ~pl.col("one_source").first()
    totals = (
        each.sort(set_pressure, "tag")
        .group_by(_DUTY)
        .agg(
            count=_CAPACITY.count(),
            total=_CAPACITY.sum(),
            total_at_risk=_AT_RISK.sum(),
            largest_at_risk=_AT_RISK.sort_by(_CAPACITY, nulls_last=False).last(),
            largest=_CAPACITY.max(),
            smallest=_CAPACITY.min(),
            spread=set_pressure.max() / set_pressure.min(),
            differ=differ,
            pooled=~apart,
            in_doubt=(pl.col("unstated") & twin).any(),
            whole=pl.when(apart).then(_LOAD.sum()).otherwise(_LOAD.max()),
        )
    )
    return valves.join(totals, on=_DUTY, how="left", maintain_order="left")


def _give_margins(sized: Sized, valves: pl.DataFrame) -> pl.DataFrame:
    """Set the item's outputs from `total` and `whole`, which replace the valve's own verdict. Adds their `ratio`."""
    valves = valves.with_columns(ratio=pl.when(_WHOLE > 0).then(_TOTAL / _WHOLE))
    rows, ratio = _rows(valves), pl.col("ratio")
    sized.set("item_capacity_kg_h", rows, valves["total"])
    sized.set("item_load_kg_h", rows, valves["whole"])
    sized.set("item_margin_pct", rows, 100 * (valves["ratio"] - 1))
    # Loads that differ may be each valve's own, and then one's margin is of no use to another.
    enough, pooled = ratio >= _ENOUGH, pl.col("pooled")
    for rule in ("undersized", "low_margin"):
        sized.clear(rule, _rows(valves, pooled))
    sized.clear("several_valves_needed", _rows(valves, pooled, enough))
    sized.clear("oversized", _rows(valves, ~enough))
    margin = (1 + 0.01 * sized.limit("relief_margin_min_pct")) * _ENOUGH
    sized.flag("item_low_margin", _rows(valves, enough, ratio < margin))
    # A valve that passes the load alone has had its own blanks judged.
    in_doubt = _TOTAL - pl.col("total_at_risk") < _ENOUGH * _WHOLE
    sized.flag("item_blank_may_matter", _rows(valves, pooled, enough, in_doubt, _CAPACITY < _ENOUGH * _WHOLE))
    return valves


def _sum_capacities(sized: Sized, valves: pl.DataFrame) -> None:
    valves, enough = _give_margins(sized, valves), pl.col("ratio") >= _ENOUGH
    relies = pl.col("pooled") & enough & (_CAPACITY < _ENOUGH * _WHOLE)
    sized.flag("item_undersized", _rows(valves, ~enough))
    sized.flag("load_is_shared", _rows(valves, relies))
    sized.flag("partners_not_confirmed", _rows(valves, relies, pl.col("in_doubt")))
    sized.flag("item_loads_differ", _rows(valves, pl.col("differ")))
    _question_far_sets(sized, valves.filter(relies, pl.col("design_pressure").is_null()))


def _question_far_sets(sized: Sized, valves: pl.DataFrame) -> None:
    """With no design pressure, the lowest setting stands for it."""
    valves = valves.filter(pl.col("spread") * _ENOUGH > ADDITIONAL_SET)
    fire = pl.col("case").is_in([case for case in valves["case"].unique() if names_a_fire(case)])
    allowed = (fire | pl.col("in_fire").is_not_null()) & (pl.col("spread") * _ENOUGH <= SUPPLEMENTAL_SET)
    sized.flag("partners_set_apart", _rows(valves, ~allowed))


def _judge_spares(sized: Sized, spares: pl.DataFrame) -> None:
    """No row says which valve a spare replaces, so it is tried in place of the largest and of the smallest."""
    spares = spares.with_columns(
        total=_TOTAL - pl.col("largest") + _CAPACITY,
        total_at_risk=pl.col("total_at_risk") - pl.col("largest_at_risk") + _AT_RISK,
        at_best=_TOTAL - pl.col("smallest") + _CAPACITY,
        whole=pl.max_horizontal(_WHOLE, _LOAD),
    )
    spares, serves = _give_margins(sized, spares), pl.col("at_best") >= _ENOUGH * _WHOLE
    sized.flag("spare_undersized", _rows(spares, ~serves))
    sized.flag("spare_for_some_only", _rows(spares, serves, pl.col("ratio") < _ENOUGH))


def _find_unchecked_spares(sized: Sized, valves: pl.DataFrame) -> None:
    spares, governing = valves.filter(_SPARE), valves.filter(~_SPARE, "governing").select(_DUTY).unique()
    lacking = spares.select("item", "tag").unique().join(governing, "item").join(spares, [*_DUTY, "tag"], "anti")
    sized.flag("spare_not_checked", _rows(spares.join(lacking, ["item", "tag"], "semi")))


def _allow_staggered_sets(sized: Sized, valves: pl.DataFrame) -> None:
    """Beside a valve in service that is set within the design pressure, others may be set higher and relieve higher."""
    in_service = pl.col("tag").filter(~_SPARE).n_unique()
    led = pl.col("set_pressure").filter(~_SPARE).min().over("item") <= pl.col("design_pressure") * (1 + 1e-9)
    valves = valves.with_columns(
        led=led & (in_service.over("item") > 1),
        shared=in_service.over("item", "case") > 1,
        too_high=sized.flagged("accumulation_high", _rows(valves)),
    ).filter("led")
    allowed = pl.col("too_high") & pl.col("shared") & (pl.col("accumulation_fits_shared") == 1)
    sized.clear("set_above_design", _rows(valves, pl.col("set_fits_shared") == 1))
    sized.clear("accumulation_high", _rows(valves, allowed))
    sized.flag("partners_not_confirmed", _rows(valves, allowed, pl.col("in_doubt")))


ITEMS = Part(
    fields=(
        Field(
            "protected_item",
            "The equipment that the valve protects. Valves with the same item, case and phase relieve together, "
            "and each row gives the item's whole load.",
            text=True,
            aliases=("protected equipment", "equipment protected", "被保护设备", "保护设备"),
        ),
        SPARE,
    ),
    outputs=(
        Output(
            "item_capacity_kg_h",
            "The summed capacity of the item's valves in service. For a spare: with it in place of the largest.",
            units.MASS_FLOW,
            given=_ITEM,
        ),
        Output("item_load_kg_h", "The load that they share.", units.MASS_FLOW, given=_ITEM),
        Output("item_margin_pct", "By how much their capacity exceeds it.", units.PERCENT, given=_ITEM),
    ),
    rules=(
        Rule(
            "item_undersized",
            "fail",
            "Together, the valves on an item do not pass its load.",
            "Undersized: the valves on {protected_item} have a capacity of {item_capacity_kg_h} kg/h together, and "
            "this case must relieve {item_load_kg_h} kg/h.",
            "item_capacity_kg_h",
            "item_load_kg_h",
        ),
        Rule(
            "item_low_margin",
            "warning",
            "Together, the valves on an item have too little margin over its load.",
            "Little margin: the valves on {protected_item} have {item_margin_pct} % together, and should have "
            "{relief_margin_min_pct} %.",
            "item_margin_pct",
            "relief_margin_min_pct",
        ),
        Rule(
            "item_loads_differ",
            "warning",
            "The valves on an item give different loads for one case.",
            "The valves on {protected_item} give different loads for this case, and the item's is taken as "
            "{item_load_kg_h} kg/h. Unless all come from the same fire, exchanger or upstream valve, they are "
            "added, and each valve must pass its own. Enter the item's whole load on each row.",
            "item_load_kg_h",
        ),
        Rule(
            "load_is_shared",
            "info",
            "The valve is enough only together with the others on its item.",
            "The valve relies on its partners: those on {protected_item} pass {item_capacity_kg_h} kg/h together, "
            "against a whole load of {item_load_kg_h} kg/h. All must be in service.",
            "item_capacity_kg_h",
            "item_load_kg_h",
        ),
        Rule(
            "partners_not_confirmed",
            "warning",
            "The valve passes only with the others on its item, and nothing says that they are in service together.",
            "This case passes only if the valves on {protected_item} are all in service, and one may be an isolated "
            "spare. Enter spare as no for each that is in service, and yes for a spare.",
            hints=("Alone, this valve passes {capacity_kg_h} kg/h of {item_load_kg_h} kg/h.",),
        ),
        Rule(
            "partners_set_apart",
            "warning",
            "The valve passes only with others on its item, whose set pressures are too far apart to open together.",
            "This case passes only with the other valves on {protected_item}, but the highest is set over 5 % above "
            "the lowest (10 % for a fire). Enter design_pressure_barg to check that it opens in time, or name each "
            "side of an exchanger as its own protected_item.",
        ),
        Rule(
            "spare_undersized",
            "fail",
            "The spare cannot stand in for any valve that is in service on its item.",
            "Undersized spare: with it in place of the largest valve in service, {protected_item} has a capacity of "
            "{item_capacity_kg_h} kg/h, and this case must relieve {item_load_kg_h} kg/h.",
            "item_capacity_kg_h",
            "item_load_kg_h",
        ),
        Rule(
            "spare_for_some_only",
            "warning",
            "The spare can stand in for the smallest valve on its item, but not for the largest.",
            "The spare can stand in for the smallest valve on {protected_item}, but in place of the largest it leaves "
            "{item_capacity_kg_h} kg/h against a load of {item_load_kg_h} kg/h. Keep that one in service.",
            "item_capacity_kg_h",
            "item_load_kg_h",
        ),
        Rule(
            "spare_not_checked",
            "warning",
            "The spare has no row for a case that governs a valve in service on its item.",
            "The spare is not checked in a case that governs a valve in service on {protected_item}. Give it a row "
            "for that case, under the same name.",
        ),
        Rule(
            "item_blank_may_matter",
            "warning",
            "An item's valves pass its load together, but would not at plausible values of their blanks.",
            "The valves on {protected_item} pass their load of {item_load_kg_h} kg/h only if what was assumed for "
            "their blanks is right. Enter for each what it lacks of back_pressure_barg, overpressure_pct, "
            "rupture_disc, steam's t1_c, a liquid's viscosity_cp, and kdr or the orifice letter.",
            "item_capacity_kg_h",
            "item_load_kg_h",
            hints=("This one may pass as little as {least_capacity_kg_h} kg/h.",),
        ),
    ),
    tag_step=_judge,
    tag_reference=sum_capacities,
)
