"""Constants of IEC 60534-2-1 for Kv, bar, m³/h, kg/h and mm, and the values assumed for blanks."""

N2 = 0.0016
N4 = 0.0707
N5 = 0.0018
N6 = 31.6
N32 = 140.0
TURBULENT_REYNOLDS = 1e4
OPEN_BODY = 0.03  # FL Kv/d² of a body that is wide open, as a ball valve with FL 0.6 and Kv/d² 0.05. Our own figure.
LARGEST_KV_PER_D2 = 0.1  # Twice that ball valve's: viscous flow that needs more needs a larger body.
NEXT_SIZE = 1.06  # Sizes further apart differ: DN80 is 1.05 times 3 in, and 16 in 1.14 times 14 in.
SMALLEST_SIZES = 16.0  # Below this, in mm, DN and inches are further apart than that.

# Our own limits on a typed γ: a little above the ideal cp/cv of one atom, of two, and of a heavier molecule.
MOST_GAMMA, MOST_GAMMA_OF_LIGHT, MOST_GAMMA_OF_HEAVY = 1.7, 1.45, 1.36
HEAVY_GAS, NEARLY_IDEAL_Z = 41.0, 0.95

TYPICAL_FL = 0.9
TYPICAL_FD = 0.46
TYPICAL_GAMMA = 1.4
TYPICAL_RANGEABILITY = 50.0
XT_PER_FL2 = 0.84
KC_PER_FL2 = 0.8

DENSE_FROM, DENSE_TO, LIGHTEST_DENSE = 0.97, 1.2, 0.6
"""A dense fluid lies between the first two shares of its critical temperature, and above the last of that density."""
SAME_EXPONENT = 0.1
"""A typed γ this far from the real isentropic exponent moves a choked flow by 5 %."""
