"""The standards' figures, in bar, kg/h and mm². The kernels and the scalar references share these."""

PSI = 0.06894757293168361
SQUARE_INCH = 645.16

# NB/T 47063-2017
NBT_OVERPRESSURE_PCT, NBT_LEAST_OVERPRESSURE = 3.0, 0.14
NBT_ROUNDING = 0.00325  # Its equations add 0.101 MPa for an atmosphere of 0.101325.
NBT_NAPIER_FROM, NBT_SUPERCRITICAL_FROM = 103.0, 221.0  # Gauge.
NBT_MAX_PRESSURE, NBT_MAX_TEMPERATURE = 410.0, 625.0
DERATING = 0.9

# API 520 Part I, and API 526
OVERPRESSURE_PCT, SHARED_OVERPRESSURE_PCT, FIRE_OVERPRESSURE_PCT = 10.0, 16.0, 21.0
API_LEAST_OVERPRESSURE, API_LEAST_SHARED_OVERPRESSURE = 3 * PSI, 4 * PSI
API_LEAST_SET = 15 * PSI
API_NAPIER_FROM, API_STEAM_TO = 103.39, 220.57
KD_GAS, KD_LIQUID, KD_TWO_PHASE = 0.975, 0.65, 0.85
MOST_LIQUID_KD, MOST_LIQUID_KDR, MOST_PILOT_KD = 0.85, 0.8, 0.95  # Our own limits: above them, a gas's is likelier.
KC_DISC = 0.9
SUPERIMPOSED_MAX_PCT = 10.0
ROUNDING_OF_SET, ROUNDING_OF_TOTAL = 0.01, 0.02  # By how much rounded pressures may fail to add up.
LEAST_ACCUMULATION_PCT = 2.0  # Below this, 0.1 and 1.21 are far likelier a fraction and a ratio.
LEAST_REYNOLDS = 80.0
LETTERS = ("D", "E", "F", "G", "H", "J", "K", "L", "M", "N", "P", "Q", "R", "T")
LETTER_AREAS = tuple(
    SQUARE_INCH * area
    for area in (0.110, 0.196, 0.307, 0.503, 0.785, 1.287, 1.838, 2.853, 3.60, 4.34, 6.38, 11.05, 16.0, 26.0)
)
SAME_AREA = 0.01

# A bellows valve's factor against gauge back pressure in % of set: straight lines through API 520's curves.
KB_AT_10_PCT = ((30.0, 1.0), (35.0, 0.945), (40.0, 0.869), (45.0, 0.78), (50.0, 0.689))
KB_AT_16_PCT = ((37.5, 1.0), (50.0, 0.906))
KW = ((15.0, 1.0), (17.5, 0.991), (20.0, 0.972), (25.0, 0.919), (50.0, 0.666))
CURVES_END_PCT = 50.0
KB_LEAST_SET = 50 * PSI

# ISO 4126
ISO_LEAST_OVERPRESSURE, ISO_LEAST_SET = 0.1, 0.1
ISO_TURNING_REYNOLDS = 26.25  # Below this, its viscosity curve gives more flow for less pressure.

# Steam's isentropic exponent, for the critical pressure ratio.
SATURATED_EXPONENT, SUPERHEATED_EXPONENT = 1.135, 1.3
CRITICAL_TEMPERATURE = 373.946
UNKNOWN_GAS_EXPONENT = 1.0
LEAST_Z, MOST_Z = 0.8, 1.1  # Where API 520 trusts its ideal-gas nozzle.
SAME_TEMPERATURE = 2.0

# Our own limits on the M/Z that a typed density implies: a heavy oil's vapour, and steam beyond its critical point.
MOST_MASS_PER_Z, MOST_STEAM_MASS_PER_Z = 300.0, 90.0

# Against bara: the exponent with which the gas equation gives the flux of an equilibrium nozzle on IAPWS-95,
# for dry saturated steam, and for steam with enough superheat to stay dry as far as the throat.
WET_EXPONENT = ((1.0, 1.135), (10.0, 1.14), (40.0, 1.112), (100.0, 1.043), (160.0, 0.95), (200.0, 0.854))
DRY_EXPONENT = ((1.0, 1.31), (10.0, 1.3), (40.0, 1.283), (100.0, 1.267), (160.0, 1.263), (200.0, 1.266))
DRY_THROAT_SUPERHEAT = 40.0
DENSE_STEAM_FROM, DENSE_STEAM_DRY_FROM, DENSE_STEAM_SLOPE = 200.0, 406.0, 0.4  # bara, °C and K/bar.

# API 521: the heat from a pool fire in kW is this × F A^0.82.
FIRE_DRAINED, FIRE_UNDRAINED, FIRE_EXPONENT = 43.2, 70.9, 0.82
ADDITIONAL_SET, SUPPLEMENTAL_SET = 1.05, 1.10  # Of the design pressure, beside a valve that is set within it.
SAME_LOAD = SAME_VALUE = 0.005
SAME_DUTY = 0.02  # Of an area, a capacity or a density.

SAME_VAPOR_PRESSURE = 0.02
"""A typed vapour pressure within this share of the named fluid's is taken to be that fluid's."""
OTHER_MOLAR_MASS, MOST_SUPERHEAT_K = 0.1, 30.0
"""A vapour this far from the named fluid's molar mass, or this far above its dew point, has not boiled off from it."""
