"""Seeded, invented plants of any size. No row describes real equipment."""

import numpy as np
import polars as pl

_SIZES = np.array([25.0, 40, 50, 80, 100, 150, 200, 250, 300, 400])
_RATED_KV = np.array([10.0, 25, 40, 100, 160, 400, 630, 1000, 1600, 2500])
_CHARACTERISTICS = ["equal_percentage", "linear", "quick_opening", "parabolic"]

COMPONENTS = ("methane", "ethane", "propane", "butane", "nitrogen", "CO2")
_PROPERTIES = (
    "density_kg_m3",
    "vapor_pressure_bara",
    "critical_pressure_bara",
    "viscosity_cp",
    "molar_mass",
    "gamma",
    "z",
)


def control_valves(rows, seed=0, gas_share=0.5):
    """Shuffled liquid and gas rows with distinct tags, reducers and given properties.

    Most valves suit their duty. Some are too small or too large, and some choke, cavitate or flash.
    """
    random = np.random.default_rng(seed)
    gas = random.random(rows) < gas_share
    size = random.integers(0, len(_SIZES) - 2, rows)
    p1 = random.uniform(3, 60, rows)
    dp = p1 * np.where(random.random(rows) < 0.9, random.uniform(0.05, 0.45, rows), random.uniform(0.45, 0.9, rows))
    t1, molar_mass, z = (
        random.uniform(10, 200, rows),
        random.uniform(16, 58, rows),
        random.uniform(0.85, 1, rows),
    )
    density = np.where(gas, p1 * 1e5 * molar_mass / (z * 8314.46 * (t1 + 273.15)), random.uniform(550, 1200, rows))
    share = np.where(random.random(rows) < 0.95, random.uniform(0.3, 0.6, rows), random.uniform(0.01, 1.3, rows))
    flow = share * _RATED_KV[size] * 31.6 * np.sqrt(np.minimum(dp, 0.6 * p1) * density) * np.where(gas, 0.8, 1)
    pipe = _SIZES[size + random.integers(1, 3, rows)]

    def only(phase, values):
        return pl.Series(np.where(phase, values, np.nan), nan_to_null=True)

    return pl.DataFrame(
        {
            "tag": "FV-" + pl.Series(random.permutation(rows)).cast(pl.String).str.zfill(8),
            "phase": pl.Series(["liquid", "gas"]).gather(gas.astype(np.uint32)),
            "mass_flow_kg_h": flow,
            "p1_bara": p1,
            "p2_bara": p1 - dp,
            "t1_c": t1,
            "density_kg_m3": only(~gas, density),
            "viscosity_cp": np.where(gas, random.uniform(0.01, 0.03, rows), random.uniform(0.2, 2, rows)),
            "vapor_pressure_bara": only(~gas, p1 * random.uniform(0.001, 0.25, rows)),
            "critical_pressure_bara": only(~gas, random.uniform(30, 221, rows)),
            "molar_mass": only(gas, molar_mass),
            "gamma": only(gas, random.uniform(1.1, 1.6, rows)),
            "z": only(gas, z),
            "valve_size_mm": _SIZES[size],
            "pipe_in_mm": pipe,
            "pipe_out_mm": pipe,
            "rated_kv": _RATED_KV[size],
            "fl": random.uniform(0.82, 0.95, rows),
            "xt": random.uniform(0.6, 0.8, rows),
            "fd": random.uniform(0.3, 0.7, rows),
            "characteristic": pl.Series(_CHARACTERISTICS).gather(random.choice(4, rows, p=[0.6, 0.3, 0.05, 0.05])),
            "rangeability": random.choice([30.0, 50.0], rows),
        }
    )


def named_index(rows, seed=0):
    """The same shape, with six pure fluids by name and no properties. Every row has a state of its own."""
    plant, random = real_index(rows, seed), np.random.default_rng(seed + 1)
    pick = pl.Series(np.repeat(random.integers(0, 3, -(-rows // 3)), 3)[:rows])
    liquid, gas = (
        pl.Series(names).gather(pick) for names in (["water", "toluene", "ethanol"], ["methane", "N2", "CO2"])
    )
    phase = pl.col("phase")
    return plant.drop(*_PROPERTIES).with_columns(
        fluid=pl.when(phase == "liquid").then(liquid).when(phase == "gas").then(gas).otherwise(pl.lit("steam")),
        t1_c=pl.col("t1_c") + random.uniform(-2, 2, rows),
    )


def mixture_index(rows, compositions, seed=0):
    """The same shape, with natural gases and LPGs of six components."""
    plant, random = real_index(rows, seed), np.random.default_rng(seed + 1)
    typical = np.where(np.arange(compositions)[:, None] % 4, [85, 6, 3, 1, 2, 3], [0.2, 2, 45, 52, 0.05, 0.1])
    shares = typical * random.uniform(0.5, 1.5, typical.shape)
    shares *= 100 / shares.sum(axis=1, keepdims=True)
    texts = [", ".join(f"{name} {share:.4f}" for name, share in zip(COMPONENTS, each, strict=True)) for each in shares]
    pick = np.repeat(random.integers(0, compositions, -(-rows // 3)), 3)[:rows]
    return plant.drop("phase", *_PROPERTIES).with_columns(
        composition=pl.Series(texts).gather(pick), t1_c=random.uniform(10, 60, rows)
    )


def real_index(rows, seed=0):
    """The shape of a plant's index: min, normal and max for each tag, one below another.

    Half the tags are liquid, a third gas, and the rest steam with no properties. A style stands for FL and xT,
    and two valves in three have reducers. About one tag in five is too large or too small.
    """
    random, tags = np.random.default_rng(seed), -(-rows // 3)

    def each(values):
        return np.repeat(values, 3)[:rows]

    def by_case(*values):
        return np.tile(values, tags)[:rows]

    def words(names, codes):
        return pl.Series(names).gather(codes.astype(np.uint32))

    def only(phases, values):
        return pl.Series(np.where(phases, values, np.nan), nan_to_null=True)

    phase, size = each(random.choice(3, tags, p=[1 / 2, 1 / 3, 1 / 6])), each(random.integers(0, 6, tags))
    liquid, gas, steam = (phase == code for code in range(3))
    normal_p1 = each(random.uniform(4.5, 34, tags))
    p1 = normal_p1 * by_case(1.04, 1, 0.96)
    dp = normal_p1 * each(random.uniform(0.1, 0.3, tags)) * by_case(1.3, 1, 0.77)
    t1 = np.where(steam, each(random.uniform(260, 420, tags)), each(random.uniform(20, 120, tags)))
    molar_mass = np.where(steam, 18.015, each(random.choice([16.04, 28.01, 44.01], tags)))
    density = np.where(
        liquid, each(random.choice([760.0, 835, 985], tags)), p1 * 1e5 * molar_mass / (0.96 * 8314.46 * (t1 + 273.15))
    )
    share = np.where(random.random(tags) < 0.8, random.uniform(0.22, 0.5, tags), random.uniform(0.03, 1.05, tags))
    flow = each(share) * by_case(0.39, 0.83, 1) * _RATED_KV[size] * 31.6 * np.sqrt(dp * density)
    pipe = _SIZES[size + each(random.integers(0, 3, tags))]
    return pl.DataFrame(
        {
            "tag": "FV-" + pl.Series(each(random.permutation(tags))).cast(pl.String).str.zfill(7),
            "case": words(["min", "normal", "max"], by_case(0, 1, 2)),
            "phase": words(["liquid", "gas", "steam"], phase),
            "mass_flow_kg_h": flow * np.where(liquid, 1, 0.9),
            "p1_bara": p1,
            "p2_bara": p1 - dp,
            "t1_c": t1,
            "valve_size_mm": _SIZES[size],
            "pipe_in_mm": pipe,
            "pipe_out_mm": pipe,
            "rated_kv": _RATED_KV[size],
            "style": words(["globe", "cage", "eccentric_plug"], each(random.choice(3, tags, p=[0.6, 0.25, 0.15]))),
            "characteristic": words(_CHARACTERISTICS, each(random.choice(2, tags, p=[0.7, 0.3]))),
            "density_kg_m3": only(liquid, density),
            "vapor_pressure_bara": only(liquid, each(random.uniform(0.03, 1.5, tags))),
            "critical_pressure_bara": only(liquid, each(random.uniform(40, 221, tags))),
            "viscosity_cp": only(~steam, np.where(liquid, 0.5, 0.016)),
            "molar_mass": only(gas, molar_mass),
            "gamma": only(gas, each(random.uniform(1.25, 1.4, tags))),
            "z": only(gas, 0.96),
        }
    )
