"""The fluid's parts, which a kind places after the part that sets `state_pressure`."""

from collections.abc import Callable

from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import Kernel, When, always, given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties import kernels, lookup, lookup_reference, lookup_rules, named, naming, reference
from valvekit.properties.fields import FIELDS
from valvekit.properties.phases import fields as of_phases
from valvekit.properties.phases import parts as phases
from valvekit.properties.steam_names import STEAM_NAMES

_GIVEN = Part(
    rules=(
        Rule(
            "conflicting_sg",
            "error",
            "The specific gravity contradicts the density or the molar mass by over 15 %.",
            "sg is {sg}, which contradicts the density or molar mass on the same row. Keep the right one.",
            value="sg",
        ),
    ),
    stages=(kernels.from_specific_gravity,),
    reference=reference.from_specific_gravity,
)

_RESOLVED = Part(
    rules=(
        Rule(
            "gas_volume_taken_as_actual",
            "warning",
            "A gas `flow` in a unit such as m³/h was taken as an actual volume.",
            "The gas flow of {unqualified_flow} m³/h is assumed to be an actual volume at the inlet. "
            "If it is, write Am3/h; if it is a standard volume, write Nm3/h, Sm3/h or scfh.",
            value="unqualified_flow",
        ),
        Rule(
            "gas_volume_ambiguous",
            "error",
            "A gas `flow` in a unit such as m³/h could be an actual or a standard volume.",
            "The gas flow of {unqualified_flow} m³/h could be an actual or a standard volume. Write its unit "
            "as Am3/h, Nm3/h, Sm3/h or scfh, or use --gas-volume actual, normal or standard.",
            value="unqualified_flow",
        ),
        Rule(
            "conflicting_flows",
            "error",
            "A row gives its flow in two ways that differ by over 3 %.",
            "The flow is given twice, and the two differ: one is {mass_flow} kg/h. Keep only the right one.",
            value="mass_flow",
        ),
        Rule(
            "standard_volume_of_liquid",
            "error",
            "A liquid's flow is in a gas's unit.",
            "normal_flow_nm3_h is {normal_flow} Nm³/h, but the phase is not gas. Give the flow by mass or by actual "
            "volume, or correct the phase.",
            value="normal_flow",
        ),
        Rule(
            "molar_flow_of_two_phases",
            "error",
            "A two-phase row's only flow is in moles.",
            "molar_flow_kmol_h is {molar_flow} kmol/h, but the two phases have no one molar mass. Give the flow by "
            "mass, or give each phase's flow.",
            value="molar_flow",
        ),
        Rule(
            "density_disagrees",
            "warning",
            "A gas's given density is far from what its molar mass, pressure and temperature give.",
            "The density of {density} kg/m³ is used, but does not fit a molar mass of {molar_mass} at "
            "{state_pressure} bara and {t1} °C. It must be the density at the inlet, not at standard conditions.",
            value="density",
        ),
    ),
    stages=(
        *(kernels.need_phase, kernels.find_gas_density, kernels.set_steam_molar_mass),
        *(kernels.qualify_volume_flow, kernels.expect_mass_flow, kernels.from_molar_flow),
        *(kernels.find_mass_flow, kernels.from_kinematic_viscosity),
    ),
    reference=reference.resolve_fluid,
)


def _by_if97(function: Callable[..., None], when: When, own_rows: str) -> tuple[Kernel, Kernel]:
    """Beside other known fluids, it pays to bring its own rows together."""
    return (
        kernel(when=lambda run: when(run) and not run.has("named_rows"), vector=True, among=lookup.KNOWN)(function),
        kernel(when=lambda run: when(run) and run.has("named_rows"), vector=True, among=own_rows)(function),
    )


def fluid_parts(steam_properties: When = always, joins_phases: bool = True) -> tuple[Part, ...]:
    """The fluid's parts. They give `saturation_t` and `is_water` on the rows of water and steam.

    Beside `state_pressure`, a kind may set these to 1 on a row:

    - `needs_gas_viscosity`, `needs_speed_of_sound`: for water, a blank there is worth asking CoolProp.
    - `saturation_only`: its steam needs no properties. `steam_properties` is false if no row's does.
    - `superheat_allowed_for`: its steam needs no temperature.

    A kind that looks up the densities of two phases itself places their `JOIN` after that, without `joins_phases`.
    """

    def steam(run: Run) -> bool:
        return run.has("steam_rows") and steam_properties(run)

    def any_water(run: Run) -> bool:
        return steam(run) or run.has("liquid_water_rows")

    looked_up = Part(
        fields=(*FIELDS, *of_phases.FLOWS, *of_phases.PROPERTIES),
        outputs=lookup_rules.OUTPUTS,
        work=(
            *("state_pressure", "needs_gas_viscosity", "needs_speed_of_sound", "saturation_only"),
            *(
                "saturation_t",
                "is_water",
                "substance",
                "asks_coolprop",
                "from_if97",
                "water_answered",
                "water_enthalpy",
            ),
            *naming.WORK,
            *named.WORK,
            *("phase_boundary", "typed_t1", "contradicted", "expected_density", lookup.KNOWN, "beyond_kernels"),
        ),
        limits=lookup_rules.LIMITS,
        rules=lookup_rules.RULES,
        stages=(
            naming.read_names,
            naming.take_composition,
            lookup.mark_known_fluids,
            lookup.find_boiling,
            lookup.place_water,
            step(when=any_water)(lookup.ask_coolprop),
            lookup.judge_water_answer,
            named.look_up_named,
            named.fill_viscosity_gaps,
            named.place_named,
            *_by_if97(lookup.look_up_liquid_water, given("liquid_water_rows"), "if97_liquid"),
            *_by_if97(lookup.look_up_steam, steam, "if97_steam"),
            kernel(
                when=lambda run: any_water(run) or run.has("named_rows"),
                vector=True,
                among=lookup.KNOWN,
            )(lookup.fill_blanks),
            lookup.judge_unknown,
        ),
        reference=lookup_reference.look_up,
    )
    return phases.SPLIT, STEAM_NAMES, looked_up, _GIVEN, _RESOLVED, *(phases.JOIN, phases.MIXTURE) * joins_phases


FLUID = fluid_parts()
