"""Helpers for tests of physics that need no expected value. Each sizes whole tables at once."""

import numpy as np
import polars as pl

_NAMES = ("tag", "system")


class Draw:
    """Seeded columns of one length."""

    def __init__(self, rows, seed):
        self.rows, self.random = rows, np.random.default_rng(seed)

    def even(self, low, high):
        return self.random.uniform(low, high, self.rows)

    def spread(self, low, high):
        return np.exp(self.even(np.log(low), np.log(high)))

    def among(self, *choices):
        return self.random.choice(choices, self.rows)

    def up_to(self, low, high):
        """Even, but with a fifth of the rows at each end."""
        return low + (high - low) * np.clip(self.even(-1 / 3, 4 / 3), 0, 1)


def most_viscosity_cp(density, t, at_40_c=None):
    """The top of the range that the manual gives a blank viscosity: by the density, unless a name has its figure."""
    if at_40_c is None:
        at_40_c = 10 ** np.interp(density + 0.65 * np.maximum(t - 15, 0), [720, 870], [0, 2])
    walther = np.log10(np.log10(at_40_c + 0.7)) - 3.5 * np.log10((np.maximum(t, -20) + 273.15) / 313.15)
    return (10**10**walther - 0.7) * density / 1000


def _copies(plant, changes):
    """A copy of the plant for each dict of new columns, with tags and systems of its own."""
    names = [name for name in _NAMES if name in plant.columns]
    return pl.concat(plant.with_columns(pl.col(names) + f"/{index}", **change) for index, change in enumerate(changes))


def sweep(size, plant, column, factors):
    """The result with a column multiplied by each of `factors`: numbers, or an array of them for each row."""
    steps = len(factors)
    scale = np.broadcast_to(np.reshape(factors, (steps, -1)), (steps, plant.height)).ravel()
    return size(_copies(plant, [{}] * steps).with_columns(pl.col(column) * scale))


def grid(result, plant, output):
    """An output of a sweep, by step and row. NaN where there is none."""
    return result[output].cast(pl.Float64).to_numpy().reshape(-1, plant.height)


def assert_never_falls(values, plant):
    falls = (values[1:] < values[:-1] - 1e-8 * np.abs(np.nan_to_num(values[:-1], posinf=0))).any(axis=0)
    assert not falls.any(), (falls.sum(), values[:, falls.argmax()], plant.row(int(falls.argmax()), named=True))
    assert (values[-1] > values[0]).mean() > 0.2, "the sweep hardly moved the output"


def steps(size, plant, column, low, high, output):
    """For each row, the relative step in an output at its sharpest bend, as a column goes from `low` to `high` times.

    Each round closes in on the interval that least resembles its neighbours. A bend flattens out, and a jump stays.
    """
    rows, low, high = np.arange(plant.height), *(np.full(plant.height, np.log(each)) for each in (low, high))
    near_zero = None
    for points in (49, *[17] * 5):
        at = np.linspace(low, high, points)
        values = grid(sweep(size, plant, column, np.exp(at)), plant, output)
        if near_zero is None:
            near_zero = 1e-3 * np.abs(np.nan_to_num(values)).mean(axis=0) + 1e-300
        change = np.diff(values, axis=0) / np.maximum(np.abs(values[1:] + values[:-1]) / 2, near_zero)
        beside = np.pad(change, ((1, 1), (0, 0)), "reflect")
        odd = np.minimum(np.abs(change - beside[2:]), np.abs(change - beside[:-2]))
        sharpest = np.nan_to_num(odd, nan=-1.0).argmax(axis=0)
        low, high = at[sharpest, rows], at[sharpest + 1, rows]
    assert np.isfinite(change[sharpest, rows]).mean() > 0.3, "too few rows have an answer"
    return np.nan_to_num(np.abs(change[sharpest, rows]))


def assert_no_jump(size, plant, column, low, high, output):
    found = steps(size, plant, column, low, high, output)
    assert found.max() < 1e-3, ((found >= 1e-3).sum(), found.max(), plant.row(int(found.argmax()), named=True))


def silent_blanks(size, plant):
    """The columns that turn some `fail` into `ok` when they are left blank."""
    columns = [name for name in plant.columns if name not in _NAMES]
    result = size(_copies(plant, [{}, *({name: pl.lit(None, plant.schema[name])} for name in columns)]))
    status = pl.col("status").max().over("system") if "system" in plant.columns else pl.col("status")
    given, *blanked = result.select(status.cast(pl.String)).to_numpy().reshape(-1, plant.height)
    assert (given == "fail").sum() > 10, "too few rows fail"
    return {name for name, each in zip(columns, blanked, strict=True) if ((given == "fail") & (each == "ok")).any()}
