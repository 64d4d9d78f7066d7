"""Bounds of the methods and values assumed for blanks. The kernels and the references share these."""

from math import sqrt

from valvekit.core.basics.constants import WATER_DENSITY

LAMINAR_REYNOLDS = 2000.0
TURBULENT_REYNOLDS = 4000.0
STEEL_ROUGHNESS_MM = 0.0457
ROUGHEST = 0.5
"""The ε/D at which the wall fills the pipe. A search for a bore may pass it; an answer may not."""

THREADED_ELBOW, WELDED_ELBOW = 30.0, 14.0
"""L/D of a standard threaded elbow, and of a butt-welded one of long radius."""
THREADED_UP_TO_MM, WELDED_FROM_MM = 55.0, 59.0
"""An elbow of no stated type is threaded up to NPS 2, and welded from NPS 2½. Between these bores it is a blend."""

TYPICAL_GAS_VISCOSITY_CP = 0.018
STEEL_MODULUS_GPA = 207.0
TYPICAL_DISCHARGE = 0.85
BLOWDOWN_TIME_ERROR = 0.25
"""The share by which a blowdown may outlast its isothermal time. Measured nitrogen took 14 to 24 % longer."""
WIDEST_NOZZLE = 1.6
"""The largest As/A that is assumed. With it a gas chokes just before it is sonic at the inlet."""
WIDE_OPEN_KV = 1e7
"""Stands for a control valve whose Kv is still to be found, to see whether the rest passes the flow."""

AT_LIMIT = 1e-9
"""A flow this near to choking is choked. Nearer still, rounding would decide its drop."""
NO_DROP = 1e-13
"""A drop left for friction that is within this share of the inlet pressure is rounding, and moves nothing."""

STIFF_LIQUID = 0.005
"""A known liquid whose (P1 + ρ g |h|)/ρc² is under this keeps its density. From twice this it is wholly real."""
SOFT_LIQUID = 0.02
"""Where ΔP/ρc² is over this, a liquid's constant density is doubted."""
DENSE_EXPONENT = 2.0
"""A gas whose real isentropic exponent is over this is stiff enough to be given a bulk modulus."""

UNIT_LENGTH_M = 100.0
ANY_INLET_BAR = 1e4
"""Stands for the inlet pressure of a liquid that is sized without one."""
MOST_FACTOR, LEAST_MARGIN_PCT = 2.0, 5.0

KV_AREA_MM2 = 1e6 / 3600 * sqrt(WATER_DENSITY / 2e5)
"""The friction area of Kv 1: 1 m³/h of water at 999.1 kg/m³ through 1 bar."""
