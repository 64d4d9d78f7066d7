"""What a selection found for a tag, and that in words."""

from collections.abc import Callable
from typing import NamedTuple

from valvekit.control.sizing.fields import CHARACTERISTIC
from valvekit.control.staging.method import Needs, against_all

OUTCOMES = ("selected", "larger_than_line", "range_too_wide", "none_large_enough", "outlet_chokes", "no_duty", "error")
BY_MACH, BY_VELOCITY, BY_LINE = 1, 2, 3


class Choice(NamedTuple):
    outcome: int
    size: float
    kv: float
    """Zero where no valve is large enough."""
    model: str | None
    characteristic: int
    body_for: int
    """Why the body is not smaller, where its Kv is not the reason: `BY_MACH`, `BY_VELOCITY` or `BY_LINE`."""
    reducers: bool
    line_in_doubt: bool
    """No line is given, and the valve would be too small for one of the present valve's size."""
    outlet_in_doubt: bool
    """The outlet's density is not known, as where a liquid that is not known flashes."""
    cases: int
    oversized: bool = False
    """No case opens it as far as `oversized_opening_pct`."""
    staged: bool = False
    """It is of the usual series, and was sized with the stages of the tag's own trim."""


def in_words(choice: Choice, needs: Needs, limit: Callable[[str], float]) -> str:
    which = {1: "this case", 2: "both cases"}.get(choice.cases, f"all {choice.cases} cases")
    duty = f"{which} between {limit('opening_min_pct'):g} and {limit('opening_max_pct'):g} % open"
    share = "half" if (ratio := limit("valve_line_ratio_min")) == 0.5 else f"{ratio:g} times"
    too_small = {
        BY_MACH: f"the outlet would run above Mach {limit('outlet_mach_max'):g}",
        BY_VELOCITY: "the outlet would run above the limit on velocity",
        BY_LINE: f"it would be under {share} the line's size (the limit valve_line_ratio_min)",
    }.get(choice.body_for)
    if not choice.kv and too_small:
        mend = " Use valves in parallel, or take part of the drop downstream." * (choice.body_for != BY_LINE)
        return f"No body on offer is large enough: even in the largest {too_small}.{mend}"
    if not choice.kv:
        return f"No valve on offer is large enough to hold {duty}: use two in parallel, or a style with more capacity."
    sentences = [_verdict(choice, duty)]
    if too_small:
        sentences.append(f"{'In' if choice.model else 'That is a reduced trim: in'} a smaller body {too_small}.")
    if choice.oversized:
        sentences.append(
            f"It is still oversized, as no case opens it to {limit('oversized_opening_pct'):g} %: ask the maker for a "
            "smaller trim, or use a style that has one."
        )
    if choice.staged:
        sentences.append("It must have as many trim stages as the present valve.")
    if choice.line_in_doubt:
        sentences.append(f"It is under {share} the present size: enter the line's, which may call for a larger body.")
    if choice.outlet_in_doubt:
        sentences.append("How much vapour leaves the outlet is not known: it may call for a larger body.")
    return " ".join([*sentences, *against_all(needs)])


def _verdict(choice: Choice, duty: str) -> str:
    name = f"{choice.size:.4g} mm" if choice.size % 1 else f"DN{choice.size:g}"
    if choice.model:
        name = f"{choice.model} ({name}, Kv {choice.kv:.5g})"
    else:
        shape = list(CHARACTERISTIC.choices)[choice.characteristic].replace("_", "-")
        name = f"{name} with Kv {choice.kv:g} and {shape} trim"
    if OUTCOMES[choice.outcome] == "selected":
        return f"The smallest valve that holds {duty} is {name}{', between reducers' if choice.reducers else ''}."
    if OUTCOMES[choice.outcome] == "larger_than_line":
        return f"No valve up to the line's size holds {duty}. It takes {name}, and so a larger line."
    one_will_do = choice.cases == 1 or (choice.model and choice.body_for)
    mend = "use a smaller trim than is on offer" if one_will_do else "use two valves in split range"
    return f"No single valve holds {duty}. The smallest that is large enough, {name}, closes too far: {mend}."
