"""Find each tag's smallest valve by sizing its cases again with one candidate after another.

The trials run the kind's own kernels, so a selection agrees with what sizing that valve would then say.
"""

from collections.abc import Iterator, Sequence
from math import inf, nan
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valvekit.control.selection import bodies
from valvekit.control.selection.bodies import Floats, either
from valvekit.control.selection.candidates import (
    HALF_SLACK,
    LINE_SLACK,
    OF_STAGES,
    STAGED_TRIM,
    Candidate,
    body_of,
    candidates_for,
)
from valvekit.control.selection.words import BY_LINE, BY_MACH, OUTCOMES
from valvekit.control.sizing.fields import CHARACTERISTIC, EQUAL_PERCENTAGE
from valvekit.control.staging import needs
from valvekit.control.staging.method import Needs
from valvekit.control.trims.catalogue import catalogue_of
from valvekit.control.trims.styles import STYLE
from valvekit.core.running.run import Run
from valvekit.core.running.trials import Trials

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_ROUNDING = 1e-9
_BATCH_ROWS = 5_000
"""A pass has a fixed cost, so few rows try several candidates in each."""
_PRESENT_VALVE = dict.fromkeys(("rated_cv", "rated_cg", "rated_cs", "flr"), nan)


def _spread(starts: Ints, counts: Ints) -> Ints:
    """Each start followed by the next `count - 1` numbers."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def _reduced(reduce: np.ufunc, values: Any, owners: Ints, count: int, start: float = nan) -> Floats:
    """For each owner. With spans as short as a tag's, `reduceat` takes several times as long."""
    reduced = np.full(count, start)
    with np.errstate(invalid="ignore"):
        reduce.at(reduced, owners, values.astype(float, copy=False))
    return reduced


class _Offer:
    """Candidates as columns. The last entry is blank, so that -1 stands for none."""

    def __init__(self, valves: Sequence[Candidate], run: Run) -> None:
        self.listed = bool(valves[0].model)
        self.models = pl.Series([*(each.model for each in valves), None], dtype=pl.String)
        rows = [
            (
                *(each.size, each.kv, each.reach),
                catalogue_of(run.settings).start_of(each.model) if each.model else nan,
                CHARACTERISTIC.code(each.characteristic) if each.characteristic else nan,
            )
            for each in valves
        ]
        self.size, self.kv, self.reach, self.curve, self.shape = np.array([*rows, [nan] * 5]).T.copy()
        self.count = len(valves)


class _Search:
    """The cases that state a duty, sorted by tag. A tag is a span of them."""

    def __init__(self, run: Run, tags: Ints, count: int) -> None:
        # Leaving out the kernels for a model's curve, where none can be offered, spares compiling them.
        by_model = run.settings.catalogue is not None or run.includes("style", "ball", "butterfly") or run.has("model")
        changed = ["valve_size", "rated_kv", "pipe_in", "pipe_out", *["curve"] * by_model]
        changing = dict.fromkeys(changed, tuple[str, ...]())
        self.run, self.trials = run, Trials(run, changing | {"characteristic": ("equal_percentage",)})
        names = ("mass_flow", "solving", "valve_size", "characteristic", "style", "body_assumed", "rated_c1")
        slots = self.trials.peek(np.arange(run.height), *names, *bodies.LINE_SLOTS)
        duty = np.flatnonzero((slots["mass_flow"] > 0) & (slots["solving"] != 1))
        self.rows = duty[np.argsort(tags[duty], kind="stable")]
        self.cases = np.bincount(tags[duty], minlength=count)
        self.starts, owners = np.cumsum(self.cases) - self.cases, tags[self.rows]
        slots = {name: values[self.rows] for name, values in slots.items()}

        def each(reduce: np.ufunc, values: Floats) -> Floats:
            return _reduced(reduce, values, owners, count)

        size, bore = (
            np.where(slots["body_assumed"] == 1, nan, slots["valve_size"]),
            np.fmin(slots["pipe_in"], slots["pipe_out"]),
        )
        # With no bores the present valve is line-sized, so a smaller one needs reducers.
        self.pipe_in = either(slots["pipe_in"], bore, size)
        self.pipe_out = either(slots["pipe_out"], self.pipe_in)
        lines = bodies.line_sizes(slots)
        line = np.fmin(*lines)
        self.largest = each(np.fmin, np.where(np.isnan(line), nan, np.fmax(LINE_SLACK * np.fmax(line, bore), size)))
        self.widest = each(np.fmax, either(np.fmax(*lines), size))
        self.for_line, self.line_stated = np.nan_to_num(each(np.fmax, either(line, size))), each(np.fmax, line) > 0
        self.for_line *= run.limit("valve_line_ratio_min") / HALF_SLACK
        self.characteristic = np.nan_to_num(each(np.fmin, slots["characteristic"]), nan=EQUAL_PERCENTAGE)
        self.style = np.nan_to_num(each(np.fmin, slots["style"]), nan=STYLE.code("other")).astype(np.int64)
        # A Cg beside a Cv gave the xT, which the trials keep.
        self.c1 = slots["rated_c1"] if run.has("rated_cg", "rated_cs") else None
        self.least_body = np.zeros(count)
        self.staged, self.plain_trim = np.zeros(count, bool), dict[str, Floats]()
        if run.has("trim_stages"):
            typed = run.typed("trim_stages", *filter(run.has, OF_STAGES))
            staged = np.isfinite(stages := typed.pop("trim_stages")[self.rows]) & (stages > 1)
            self.staged[owners[staged]] = True
            self.plain_trim = {name: np.where(staged, nan, values[self.rows]) for name, values in typed.items()}

    def _cases_of(self, tags: Ints) -> tuple[Ints, Ints]:
        """Their positions, and for each the place of its tag in `tags`."""
        counts = self.cases[tags]
        return _spread(self.starts[tags], counts), np.repeat(np.arange(len(tags)), counts)

    def _peek(self, positions: Ints, *names: str, **changed: Floats | float) -> dict[str, Floats]:
        changed |= {} if self.c1 is None else {"rated_c1": self.c1[positions]}
        return self.trials.peek(self.rows[positions], *names, **_PRESENT_VALVE, **changed)

    def _bounds(self, tags: Ints, offer: _Offer) -> list[Floats]:
        """A Kv that no candidate can do without, the two sizes that the outlet needs, and whether it may need more.

        The Kv is that of a line-sized valve in turbulent flow and, for a model, hardly choked.
        """
        positions, owners = self._cases_of(tags)
        best = {"valve_size": 1e3, "pipe_in": 1e3, "pipe_out": 1e3, "curve": nan, "viscosity": 1e-6}
        best |= {"fl": 1.0, "xt": 1.5} if offer.listed else {}
        slots = self._peek(positions, "required_kv", *bodies.OUTLET_SLOTS, **best)
        kv = slots["required_kv"] * self.run.limit("kv_margin") * (1 - 1e-6)
        sizes = (each * (1 - _ROUNDING / 2) for each in bodies.outlet_sizes(self.run, slots))
        figures = (kv, *sizes, np.isnan(slots["outlet_velocity_m_s"]))
        return [_reduced(np.fmax, each, owners, len(tags), 0.0) for each in figures]

    def _with_valves(self, tags: Ints, picks: Ints, offer: _Offer, *names: str) -> tuple[dict[str, Floats], Ints]:
        """Size each tag's cases with its pick. A trim of the usual series goes in a larger body where it must."""
        positions, owners = self._cases_of(tags)
        trim: dict[str, Floats | float] = {}
        if offer.listed:
            trim |= dict.fromkeys(STAGED_TRIM, nan)
            trim |= {name: values[positions] for name, values in self.plain_trim.items()}
        return self._peek(
            positions,
            *names,
            valve_size=np.maximum(offer.size[picks], self.least_body[tags])[owners],
            rated_kv=offer.kv[picks][owners],
            curve=offer.curve[picks][owners] if offer.listed else nan,
            characteristic=either(offer.shape[picks], self.characteristic[tags])[owners],
            pipe_in=self.pipe_in[positions],
            pipe_out=self.pipe_out[positions],
            **trim,
        ), owners

    def _try(self, tags: Ints, picks: Ints, offer: _Offer) -> tuple[Mask, Floats]:
        """For each pair of a tag and a valve: whether it is large enough, and its Kv and extreme openings."""
        sized, owners = self._with_valves(
            tags, picks, offer, "required_kv", "opening_pct", "capacity_kg_h", "mass_flow"
        )
        opening = np.where(sized["capacity_kg_h"] * 1.000001 < sized["mass_flow"], nan, sized["opening_pct"])
        figures = [(np.maximum, sized["required_kv"], 0.0), (np.minimum, opening, inf), (np.maximum, opening, 0.0)]
        kv, _, widest = extremes = np.array(
            [_reduced(how, each, owners, len(tags), start) for how, each, start in figures]
        )
        enough = widest <= self.run.limit("opening_max_pct") * (1 + _ROUNDING)
        return enough & (offer.kv[picks] >= kv * self.run.limit("kv_margin") * (1 - _ROUNDING)), extremes

    def _scan(self, tags: Ints, least: Floats, offer: _Offer, series: range) -> tuple[Ints, Mask, Floats]:
        """Each tag's first valve of a series that fits, or else its first that is large enough, or -1."""
        found, fits, figures = np.full(len(tags), -1), np.zeros(len(tags), bool), np.full((3, len(tags)), nan)
        upcoming = series.start + np.searchsorted(np.maximum.accumulate(offer.reach[series]), least)
        # In the usual series, where one closes too far the larger ones do too.
        while len(waiting := np.flatnonzero((~fits if offer.listed else found < 0) & (upcoming < series.stop))):
            batch = max(1, _BATCH_ROWS // int(self.cases[tags[waiting]].sum()))
            counts = np.minimum(batch if offer.listed else min(batch, 3), series.stop - upcoming[waiting])
            picks, owners = _spread(upcoming[waiting], counts), np.repeat(waiting, counts)
            upcoming[waiting] += counts
            if offer.listed:
                possible = (offer.reach[picks] >= least[owners]) & (offer.size[picks] >= self.least_body[tags[owners]])
                if not possible.any():
                    continue
                picks, owners = picks[possible], owners[possible]
            enough, extremes = self._try(tags[owners], picks, offer)
            fitting = extremes[1] >= self.run.limit("opening_min_pct") * (1 - _ROUNDING)
            for better in (enough & (found[owners] < 0), enough & fitting)[: 1 + offer.listed]:
                first = np.flatnonzero(better)[np.diff(owners[better], prepend=-1) != 0]
                at = owners[first]
                found[at], fits[at], figures[:, at] = picks[first], fitting[first], extremes[:, first]
        return found, fits, figures

    def _first_of(self, tags: Ints, least: Floats, offer: _Offer) -> tuple[Ints, Mask, Floats]:
        """The usual series stands twice: with the tag's own characteristic, and then with equal percentage."""
        half = offer.count if offer.listed else offer.count // 2
        found, fits, figures = self._scan(tags, least, offer, range(half))
        again = np.flatnonzero(~fits & (self.characteristic[tags] != EQUAL_PERCENTAGE))
        if not offer.listed and len(again):
            other, other_fits, other_figures = self._scan(tags[again], least[again], offer, range(half, offer.count))
            better = other_fits | (found[again] < 0)
            at = again[better]
            found[at], fits[at], figures[:, at] = other[better], other_fits[better], other_figures[:, better]
        return found, fits, figures

    def _needs(self, tags: Ints, picks: Ints, offer: _Offer) -> dict[str, Ints]:
        """The trim that each tag still takes, with its pick."""
        most = np.zeros((len(Needs._fields), len(tags)), np.int64)
        if len(chosen := np.flatnonzero(picks >= 0)):
            slots, owners = self._with_valves(tags[chosen], picks[chosen], offer, *needs.SLOTS)
            for figure, of_cases in zip(most, needs.needs_of(slots), strict=True):
                some = np.flatnonzero(of_cases)
                np.maximum.at(figure, chosen[owners[some]], of_cases[some])
        return dict(zip(Needs._fields, most, strict=True))

    def among(self, tags: Ints, offer: _Offer) -> pl.DataFrame:
        least, *for_outlet, outlet_in_doubt = self._bounds(tags, offer)
        needed, sizes = [*for_outlet, self.for_line[tags] * self.line_stated[tags]], np.unique(offer.size[:-1])
        smallest = np.append(sizes, inf)[np.searchsorted(sizes, needed)]
        body, reason = smallest.max(axis=0), BY_MACH + smallest.argmax(axis=0)
        # Where no body will do, the search only tells whether any Kv would.
        self.least_body[tags] = np.where(np.isinf(body), 0, body)
        found, fits, figures = self._first_of(tags, least, offer)
        size = np.maximum(offer.size[found], body)
        decided = (size == body) & (body > sizes[0]) if offer.listed else size > offer.size[found]
        found[np.isinf(size)] = -1
        reasons = {
            "outlet_chokes": np.isinf(size) & (reason != BY_LINE),
            "none_large_enough": found < 0,
            "range_too_wide": ~fits,
            "larger_than_line": size > self.largest[tags],
        }
        facts = {
            "outcome": np.select([*reasons.values()], [*map(OUTCOMES.index, reasons)], OUTCOMES.index("selected")),
            "size": np.nan_to_num(np.where(found < 0, 0, size)),
            "kv": np.nan_to_num(offer.kv[found]),
            "model": offer.models.gather(found),
            "characteristic": either(offer.shape[found], self.characteristic[tags]).astype(np.int64),
            "body_for": reason * decided,
            "reducers": self.widest[tags] > LINE_SLACK * size,
            "line_in_doubt": size < self.for_line[tags],
            "outlet_in_doubt": outlet_in_doubt > 0,
            "cases": self.cases[tags],
            "oversized": fits & (figures[2] < self.run.limit("oversized_opening_pct") * (1 - _ROUNDING)),
            "staged": self.staged[tags] & (not offer.listed),
            **self._needs(tags, found, offer),
        }
        return pl.DataFrame({"tag": tags, **facts, **dict(zip(FIGURES, figures, strict=True))})


FIGURES = ("max_required_kv", "min_opening_pct", "max_opening_pct")


def choose(run: Run, tags: Ints, count: int) -> Iterator[pl.DataFrame]:
    """For the tags that have a duty, in some order: the `tag`, the facts of a `Choice`, and the `FIGURES`.

    `run` holds whole tags without an error, and `tags` numbers each row's from 0 to `count - 1`.
    """
    search = _Search(run, tags, count)
    bodies = [body_of(style) for style in STYLE.choices]
    offers: dict[tuple[Candidate, ...], Mask] = {}
    for body in dict.fromkeys(bodies):
        if (alike := np.array([each == body for each in bodies])[search.style] & (search.cases > 0)).any():
            valves = tuple(candidates_for(body, run.settings))
            offers[valves] = offers.get(valves, False) | alike
    for valves, alike in offers.items():
        yield search.among(np.flatnonzero(alike), _Offer(valves, run))
