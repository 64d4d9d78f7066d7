"""What can be wrong with a control valve's size."""

from valvekit.control.sizing.fields import CAVITATING, CHOKED, DACHENG, FLASHING, NON_TURBULENT
from valvekit.core.basics.constants import CV_PER_KV
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.fields import Limit, Rule, word_key
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID
from valvekit.properties.kernels import compressible

LIMITS = (
    Limit("opening_max_pct", 90, "The most that a valve should be open in any case."),
    Limit("opening_min_pct", 10, "The least that a valve should be open in any case with flow."),
    Limit("normal_opening_min_pct", 40, "The lower end of the preferred opening in the normal case."),
    Limit("normal_opening_max_pct", 80, "The upper end of the preferred opening in the normal case."),
    Limit("oversized_opening_pct", 30, "A valve is oversized if no case opens it this far."),
    Limit("oversized_ratio", 10, "Without an opening: the rated over the largest required Kv that is oversized."),
    Limit("kv_margin", 1.15, "The least ratio of the rated to the largest required Kv."),
)

_BETTER = "{recommendation}"

PRESSURE_RULES = (
    Rule(
        "outlet_not_below_inlet",
        "error",
        "The outlet pressure is not below the inlet pressure.",
        "p2_bara is {p2} bara, which is not below p1_bara, {p1} bara. Check whether they are swapped, or one is gauge.",
        "p2",
        "p1",
    ),
    Rule(
        "drop_exceeds_inlet",
        "error",
        "The pressure drop is more than the absolute inlet pressure.",
        "dp_bar is {dp} bar, which is more than p1_bara, {p1} bara. Check both and their units.",
        "dp",
        "p1",
    ),
    Rule(
        "conflicting_pressures",
        "error",
        "A row gives both an outlet pressure and a drop, and they differ by over 2 % of the drop.",
        "dp_bar does not match p1_bara - p2_bara, which is {dp} bar. Keep p2 or dp, whichever is right.",
        "dp",
    ),
)

SIZING_RULES = (
    Rule(
        "conflicting_ratings",
        "error",
        "The rated Kv and rated Cv differ by over 5 %.",
        "rated_kv is {rated_kv} and rated_cv is {rated_cv}, but Cv = 1.156 Kv. Keep the right one.",
        "rated_kv",
    ),
    Rule(
        "boiling_at_inlet",
        "error",
        "A liquid's vapour pressure is above the inlet pressure.",
        "vapor_pressure_bara is {vapor_pressure} bara, above p1_bara, {p1} bara: the fluid is not liquid at the "
        "inlet. Check both, or set the phase to two_phase.",
        "vapor_pressure",
        "p1",
    ),
    Rule(
        "vapor_above_critical",
        "error",
        "A liquid's vapour pressure is above its critical pressure.",
        "vapor_pressure_bara is {vapor_pressure} bara, above critical_pressure_bara, {critical_pressure} bara. "
        "Check both.",
        "vapor_pressure",
        "critical_pressure",
    ),
    Rule(
        "valve_larger_than_pipe",
        "warning",
        "A pipe's bore is under three quarters of the valve's size.",
        "The {valve_size} mm valve is much larger than its pipe ({pipe_in} mm in, {pipe_out} mm out), which the "
        "method does not cover. Check the sizes and their units.",
        "valve_size",
    ),
    Rule(
        "reducers_take_whole_drop",
        "fail",
        "The reducers alone take the whole pressure drop.",
        "No {valve_size} mm valve passes {mass_flow} kg/h here, whatever its Kv: the reducers alone take the "
        "whole pressure drop. Use a larger body.",
        "valve_size",
        hints=(_BETTER,),
    ),
    Rule(
        "too_viscous",
        "fail",
        "Viscous losses take the whole pressure drop in a valve of this size.",
        "No {valve_size} mm valve of this trim passes {mass_flow} kg/h at a viscosity of {viscosity} cP, whatever "
        "its Kv. Use a larger body.",
        "viscosity",
        hints=(_BETTER,),
    ),
)

GAMMA_NOT_REAL = Rule(
    "gamma_not_real",
    "warning",
    "A known gas's typed gamma is over 10 % from its real isentropic exponent.",
    "gamma is {gamma}, which is used, but this gas's isentropic exponent is {real_gamma} at the inlet. The Kv and the "
    "flow when it fails open depend on that. Leave gamma blank to have it looked up.",
    "gamma",
    "real_gamma",
)
DENSE_FLUID = Rule(
    "dense_fluid",
    "info",
    "A known fluid near its critical temperature needs a larger Kv by the other phase's equation.",
    "The fluid is dense, and neither a gas nor a liquid. Both equations were solved, and that of the other phase than "
    "{phase} gives the Kv, being the larger.",
)

VERDICTS = (
    Rule(
        "undersized",
        "fail",
        "The valve does not pass the flow at full travel.",
        "Undersized: this case needs Kv {required_kv}, and the valve is rated {rated_kv}.",
        "required_kv",
        "rated_kv",
        hints=("Fully open it passes {capacity_kg_h} kg/h of the {mass_flow} kg/h.", _BETTER),
    ),
    Rule(
        "low_margin",
        "warning",
        "The rated Kv has too little margin over the tag's largest required Kv.",
        "Little margin: the rated Kv of {rated_kv} is under {kv_margin} times the {required_kv} that this case needs.",
        "rated_over_required",
        "kv_margin",
        hints=(_BETTER,),
    ),
    Rule(
        "oversized",
        "warning",
        "Even the tag's largest case hardly opens the valve.",
        "Oversized: the largest case needs only Kv {required_kv} of the rated {rated_kv}.",
        "required_kv",
        "rated_kv",
        hints=("It opens the valve to {opening_pct} %.", _BETTER),
    ),
    Rule(
        "opening_high",
        "warning",
        "The opening is above the band.",
        "The opening of {opening_pct} % is above {opening_max_pct} %: there is little travel left to control with.",
        "opening_pct",
        "opening_max_pct",
        hints=(_BETTER,),
    ),
    Rule(
        "opening_low",
        "warning",
        "The opening is below the band.",
        "The opening of {opening_pct} % is below {opening_min_pct} %: so near its seat, the valve controls badly "
        "and wears fast.",
        "opening_pct",
        "opening_min_pct",
        hints=(_BETTER,),
    ),
    Rule(
        "normal_opening",
        "info",
        "The case named normal is outside the preferred band.",
        "The normal opening of {opening_pct} % is outside the preferred {normal_opening_min_pct} % to "
        "{normal_opening_max_pct} %.",
        "opening_pct",
    ),
    Rule(
        "no_valve",
        "info",
        "A tag has no rated Kv yet. The finding stands on its largest case, and recommends a valve.",
        "No rated Kv is given, and the largest case needs Kv {required_kv}.",
        "required_kv",
        hints=(_BETTER,),
    ),
    Rule(
        "no_characteristic",
        "info",
        "A valve has a rated Kv but no characteristic, so its opening is not known.",
        "No characteristic is given, so the opening is not known. Enter it to have the opening checked.",
    ),
    Rule(
        "choked",
        "warning",
        "The flow is choked.",
        "The flow is choked: more drop than this {dp} bar gives no more flow.",
        "dp",
        "dp_choked_bar",
        hints=("It chokes at {dp_choked_bar} bar.",),
    ),
    Rule(
        "cavitation",
        "warning",
        "A liquid's drop is above Kc (P1 - Pv), or chokes it, and it does not flash.",
        "Cavitation: the drop is {dp} bar, and damage begins near {cavitation_dp} bar. Use a staged or "
        "hardened trim, or take less drop.",
        "dp",
        "cavitation_dp",
        hints=("{cavitation_trim}",),
    ),
    Rule(
        "flashing",
        "warning",
        "A liquid's outlet pressure is below its vapour pressure.",
        "Flashing: the outlet pressure of {p2} bara is below the vapour pressure of {vapor_pressure} bara. "
        "Expect erosion of the trim, body and outlet pipe.",
        "p2",
        "vapor_pressure",
    ),
    Rule(
        "non_turbulent",
        "info",
        "The valve Reynolds number is under 10,000.",
        "The flow is not turbulent (Rev {valve_reynolds}), so the Kv is raised for viscosity and is less certain.",
        "valve_reynolds",
        10000.0,
    ),
    Rule(
        "gamma_out_of_range",
        "warning",
        "γ is outside 1.08 to 1.65.",
        "gamma is {gamma}, outside the method's range of 1.08 to 1.65, so the result is less certain.",
        "gamma",
    ),
    Rule(
        "gamma_too_high",
        "warning",
        "The given gamma is above the ideal cp/cv of any gas of that molar mass.",
        "gamma is {gamma}, more than such a gas has in the ideal state. If it is the real cp/cv at the inlet, as a "
        "simulator gives it, the Kv is understated. Enter the isentropic exponent, or the ideal gas's cp/cv.",
        "gamma",
    ),
    Rule(
        "xt_out_of_range",
        "warning",
        "xT is above 0.84.",
        "xt is {xt}, outside the method's range of up to 0.84, so the result is less certain.",
        "xt",
        0.84,
    ),
    Rule(
        "kv_out_of_range",
        "warning",
        "The required Cv/d², in inches, is 30 or more.",
        "Cv/d² is {cv_per_d2}, outside the method's range of under 30: the flow is very large for a "
        "{valve_size} mm valve.",
        "cv_per_d2",
        30.0,
    ),
)

_NORMAL_CASES = {"normal", "norm", "nor", "nom", "nominal", "operating", "正常", "正常工况", "常用"}


@step(when=given("case"))
def mark_normal_case(run: Run) -> None:
    run.provide_parsed("normal_case", "case", lambda case: float(word_key(case) in _NORMAL_CASES))


@kernel(vector=True)
def judge(r: Row) -> None:
    """Each case by itself. The tag stages then keep the tag-level findings on the largest case alone."""
    kv, rated, opening, regime = r.required_kv, r.rated_kv, r.opening_pct, r.regime
    flows, iec = r.mass_flow > 0.0, r.method != DACHENG
    gas = compressible(r) & iec
    r.required_cv = kv * CV_PER_KV
    r.rated_over_required = ratio = rated / kv
    undersized = known(kv) & (above(kv, rated) | below(r.capacity_kg_h * 1.000001, r.mass_flow))
    flag(r, "undersized", undersized)
    flag(r, "low_margin", below(ratio, r.kv_margin) & (not undersized))
    large = below(opening, r.oversized_opening_pct) | (blank(opening) & above(ratio, r.oversized_ratio))
    flag(r, "oversized", flows & large & (not undersized))
    high, low = above(opening, r.opening_max_pct), flows & below(opening, r.opening_min_pct)
    flag(r, "opening_high", high)
    flag(r, "opening_low", low)
    unwanted = below(opening, r.normal_opening_min_pct) | above(opening, r.normal_opening_max_pct)
    flag(r, "normal_opening", flows & (r.normal_case == 1.0) & unwanted & (not (high | low)))
    flag(r, "no_valve", blank(rated) & (kv > 0.0))
    flag(r, "no_characteristic", known(ratio) & blank(r.characteristic) & blank(r.curve))

    flag(r, "choked", flows & (r.choked == 1.0))
    flag(r, "cavitation", flows & (r.phase == LIQUID) & ((regime == CAVITATING) | (regime == CHOKED)))
    flag(r, "flashing", flows & (regime == FLASHING))
    flag(r, "non_turbulent", known(kv) & (regime == NON_TURBULENT))
    gamma = either(r.ideal_gamma, r.gamma)
    flag(r, "gamma_out_of_range", gas & ((gamma <= 1.08) | (gamma >= 1.65)))
    flag(r, "xt_out_of_range", gas & above(r.xt, 0.84))
    r.cv_per_d2 = cv_per_d2 = kv * (CV_PER_KV * 25.4**2) / (r.valve_size * r.valve_size)
    flag(r, "kv_out_of_range", iec & (cv_per_d2 >= 30.0))
