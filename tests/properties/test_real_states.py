"""The compiled equations of state, against CoolProp."""

import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from CoolProp.CoolProp import PropsSI

import valvekit

FLUIDS = ("CO2", "Propane", "Ammonia", "Nitrogen", "Hydrogen", "Ethylene", "Toluene", "R134a")


@pytest.mark.parametrize("fluid", FLUIDS)
def test_inlet_and_outlet_are_within_two_parts_in_ten_thousand(fluid):
    """Half of the states lie around the critical point, where the tables give way to the equation."""
    random, near = np.random.default_rng(len(fluid)), np.arange(300) % 2 == 0
    p = PropsSI("pcrit", fluid) * np.where(near, random.uniform(0.9, 1.3, 300), np.exp(random.uniform(-1.5, 1.5, 300)))
    t = PropsSI("Tcrit", fluid) * np.where(near, random.uniform(0.98, 1.04, 300), random.uniform(0.8, 1.15, 300))
    p2 = p * random.uniform(0.5, 0.99, 300)
    plant = pl.DataFrame({"p1_bara": p / 1e5, "p2_bara": p2 / 1e5, "t1_c": t - 273.15})
    result = valvekit.size_control_valves(plant.with_columns(fluid=pl.lit(fluid), mass_flow_kg_h=1e3))
    sized = (result["status"] != "error").to_numpy()
    assert set(valvekit.findings(result).filter(severity="error")["rule"]) <= {"phase_in_doubt"}
    for column, key, scale in [("density_kg_m3", "D", 1), ("speed_of_sound_m_s", "A", 1), ("viscosity_cp", "V", 1e3)]:
        if (fluid, key) != ("Ethylene", "V") or result[f"looked_up_{column}"].count():
            expected = scale * PropsSI(key, "P", p[sized], "T", t[sized], fluid)
            assert result[f"looked_up_{column}"].to_numpy()[sized] == pytest.approx(expected, rel=2e-4)
    outlet = PropsSI("T", "P", p2[sized], "H", PropsSI("H", "P", p[sized], "T", t[sized], fluid), fluid)
    answered = np.isfinite(outlet)
    assert answered.mean() > 0.9
    assert result["outlet_temperature_c"].to_numpy()[sized][answered] + 273.15 == pytest.approx(
        outlet[answered], rel=2e-4
    )


def test_a_warm_run_does_not_import_coolprop():
    rows = {"fluid": ["nitrogen", None], "composition": [None, "C1 90, C2 10"], "t1_c": [20, 20], "dp_bar": [1, 1]}
    rows |= {"p1_bara": [9, 9], "mass_flow_kg_h": [50, 50]}
    script = f"import sys, valvekit; result = valvekit.size_control_valves({rows});"
    script += "print(result['required_kv'].count(), 'CoolProp' in sys.modules)"
    runs = [subprocess.run([sys.executable, "-c", script], capture_output=True, text=True) for _ in range(2)]
    assert runs[1].stdout == "2 False\n"


def test_verify_holds_look_ups_to_coolprop(monkeypatch):
    from valvekit.properties import coolprop

    result = valvekit.size_control_valves(
        {"fluid": ["argon"], "t1_c": [20], "p1_bara": [9], "dp_bar": [1], "mass_flow_kg_h": [50]}
    )
    assert valvekit.verify(result)["look_up_difference"].max() < 2e-4
    true = coolprop.fluid_at
    monkeypatch.setattr(coolprop, "fluid_at", lambda *state: true(*state)._replace(density=1.01 * true(*state).density))
    comparison = valvekit.verify(result)
    assert comparison["difference"].max() <= 1e-9
    assert comparison["look_up_difference"].max() == pytest.approx(0.0099, abs=2e-4)
