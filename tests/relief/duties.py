"""Invented duties that the tests vary."""

import valvekit
from tests.support import table

PSI = 0.06894757293168361
AIR = {
    "standard": "api520",
    "phase": "gas",
    "mass_flow_kg_h": 5000.0,
    "set_pressure_barg": 10.0,
    "t1_c": 20.0,
    "molar_mass": 28.96,
    "gamma": 1.4,
    "z": 1.0,
}
STEAM = {"standard": "api520", "phase": "steam", "mass_flow_kg_h": 30000.0, "set_pressure_barg": 40.0}
NO_DISC = {"rupture_disc": "no"}
"""A valve with little margin is `ok` only if its row says so."""
BOILER = STEAM | {"standard": "nbt47063", "orifice_area_mm2": 1963.5, "kd": 0.9}
WATER = {
    "standard": "api520",
    "phase": "liquid",
    "mass_flow_kg_h": 50000.0,
    "set_pressure_barg": 10.0,
    "density_kg_m3": 998.0,
}


def size(base, *changes, settings=None, control_valves=None):
    return valvekit.size_relief_valves(table(base, *changes), settings, control_valves=control_valves)


def raised(result, rule):
    """For each row, whether it has a finding of this rule."""
    rows = set(valvekit.findings(result).filter(rule=rule)["row"])
    return [row in rows for row in range(result.height)]
