"""The two-phase parts: `WATER` and `INPUTS` follow the sizing inputs, and `SIZING` the single-phase equations."""

from valvekit.control.two_phase import kernels, reference, water
from valvekit.control.two_phase.fields import FIELDS
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.kind import Part

WATER = Part(
    rules=(
        Rule(
            "wet_steam_not_saturated",
            "error",
            "Wet steam is far from its saturation temperature.",
            "t1_c is {t1} °C, but wet steam at {p1} bara is at {saturation_t} °C. Check the temperature, the phase, "
            "and whether the pressure is gauge or absolute.",
            "t1",
            "saturation_t",
        ),
    ),
    stages=(water.look_up_phases,),
    reference=water.reference,
)
FRACTION_RULES = (
    Rule(
        "gas_fraction_of_one_phase",
        "error",
        "A liquid has a gas fraction above 0, or a gas or steam has one below 1.",
        "gas_fraction is {gas_fraction}, but the phase is {phase}. Set the phase to two_phase, or leave "
        "gas_fraction blank if the inlet has one phase.",
        "gas_fraction",
    ),
    Rule(
        "conflicting_gas_fraction",
        "error",
        "The gas fraction is not what the flows of the phases give.",
        "gas_fraction does not match the liquid and vapour flows, which give {gas_share} by mass. Leave it "
        "blank, or correct the flows.",
        "gas_share",
    ),
)
INPUTS = Part(
    fields=FIELDS,
    rules=(
        *FRACTION_RULES,
        Rule(
            "no_liquid_at_inlet",
            "error",
            "A two-phase row's vapour pressure is over 5 % above the inlet pressure.",
            "vapor_pressure_bara is well above p1_bara, {p1} bara, so no liquid is left at the inlet. Check the "
            "pressure, the temperature and the phase.",
            "p1",
        ),
    ),
    stages=(kernels.check_single_phase, kernels.complete_mixture),
    reference=reference.complete_mixture,
)
SIZING = Part(
    work=("mixture_reynolds",),
    rules=(
        Rule(
            "two_phase",
            "info",
            "The inlet is two-phase, so the Kv is an estimate.",
            "The inlet is two-phase. The Kv is an estimate for evenly mixed phases that move at one speed: "
            "allow more margin than usual.",
            "gas_fraction",
        ),
        Rule(
            "two_phase_viscous",
            "warning",
            "A two-phase flow is not turbulent, which neither method covers.",
            "Rev is about {mixture_reynolds}, outside the two-phase method's range of 10,000 and above. No "
            "correction for viscosity is made, so the Kv may be too small.",
            "mixture_reynolds",
            10000.0,
        ),
    ),
    stages=(kernels.size_mixture,),
    reference=reference.size_mixture,
)
