"""A mixture's viscosity: Wilke's rule for the dilute gas, and the excess of propane in the corresponding state.

The second is the TRAPP method of Ely and Hanley, with the shape factors and the equation for propane that Poling,
Prausnitz and O'Connell give in The Properties of Gases and Liquids, 5th edition, sections 9-6 and 9-7.
"""

from math import exp, log, sqrt

from valvekit.core.compiling.jit import compact
from valvekit.core.compiling.records import Layout, Record
from valvekit.properties.compositions import MOST_COMPONENTS
from valvekit.properties.real.blend import R, component
from valvekit.properties.real.curves import locate, value
from valvekit.properties.real.pure import LN_DILUTE_VISCOSITY

_T_CRITICAL, _MOLES_CRITICAL, _Z_CRITICAL, _ACENTRIC, _MASS = 369.83, 5000.0, 0.276, 0.152, 0.044094
_WORK = Layout(root_mu=MOST_COMPONENTS, root_mass=MOST_COMPONENTS, root_f=MOST_COMPONENTS, size=MOST_COMPONENTS)
_local_work = _WORK.local


@compact
def _propane_excess(kelvin: float, moles_a_litre: float) -> float:
    scale = exp(-14.113294896 + 968.22940153 / kelvin)
    light = 13.686545032 - 12511.628378 / kelvin**1.5
    dense = 0.0168910864 + 43.527109444 / kelvin + 7659.4543472 / kelvin**2
    exponent = moles_a_litre**0.1 * light + sqrt(moles_a_litre) * (1e3 * moles_a_litre / _MOLES_CRITICAL - 1.0) * dense
    return 1e-6 * scale * (exp(exponent) - 1.0)


@compact
def viscosity_of(mixture: Record, blend: Record, kelvin: float) -> float:
    work, x, ln_t = _local_work(), blend.x, log(kelvin)
    for i in range(mixture.count):
        fluid = component(mixture, i)
        moles, shape = fluid.rho_critical / fluid.molar_mass, fluid.acentric - _ACENTRIC
        ln_reduced = min(max(log(kelvin / fluid.t_critical), -1.1), 0.7)
        z_critical = fluid.p_critical / (moles * R * fluid.t_critical)
        work.root_f[i] = sqrt(fluid.t_critical / _T_CRITICAL * (1.0 + shape * (0.05203 - 0.7498 * ln_reduced)))
        volume = _MOLES_CRITICAL / moles * _Z_CRITICAL / z_critical * (1.0 - shape * (0.1436 - 0.2822 * ln_reduced))
        work.size[i], work.root_mass[i] = volume ** (1 / 3), sqrt(sqrt(fluid.molar_mass))
        work.root_mu[i] = exp(0.5 * value(locate(fluid.ideal, ln_t), LN_DILUTE_VISCOSITY))
    dilute = volume = energy = scale = 0.0
    for i in range(mixture.count):
        crowding, mass = 0.0, component(mixture, i).molar_mass
        for j in range(mixture.count):
            other = component(mixture, j).molar_mass
            ratio = work.root_mu[i] * work.root_mass[j] / (work.root_mu[j] * work.root_mass[i])
            crowding += x[j] * (1.0 + ratio) ** 2 / sqrt(8.0 * (1.0 + mass / other))
            size, f, both = 0.5 * (work.size[i] + work.size[j]), work.root_f[i] * work.root_f[j], x[i] * x[j]
            volume, energy = volume + both * size**3, energy + both * f * size**3
            scale += both * sqrt(f * 2.0 * mass * other / ((mass + other) * _MASS)) * size**4
        dilute += x[i] * work.root_mu[i] ** 2 / crowding
    moles_a_litre = 1e-3 * volume * blend.delta / blend.v_reducing
    return dilute + scale / volume**2 * _propane_excess(kelvin * volume / energy, moles_a_litre)
