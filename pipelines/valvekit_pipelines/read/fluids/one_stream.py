"""Define a fluid from one stream: by its composition if every component is known, or else by its properties."""

import math
from dataclasses import dataclass, field

from valvekit import InputError
from valvekit.bridge import PRESSURE, site_format
from valvekit_pipelines.read.files.grid import Grid, letters
from valvekit_pipelines.read.fluids.stream_lines import (
    IDEAL_GAMMA,
    MASS,
    MOLE,
    UNSAID,
    VAPOR_FRACTION,
    Property,
    Share,
)
from valvekit_pipelines.read.headers.phrases import basis_of

_TRACE, _SAME_SUM, _SAME_MASS, _ONE_PHASE = 1e-6, 0.005, 0.01, 1e-4
_NEARLY_IDEAL = 0.9
"""Below this Z a simulator's Cp/Cv is well above the ideal gas's, and would make a safety valve too small."""
_WANTED = {
    "liquid": ("t1", "density", "sg", "viscosity", "kinematic_viscosity", "vapor_pressure", "critical_pressure"),
    "gas": ("t1", "p1", "molar_mass", "z", "density", "gamma", "viscosity"),
}


@dataclass
class Stream:
    grid: Grid
    name: str
    row: int
    properties: list[tuple[Property, int, str]] = field(default_factory=list)
    shares: list[tuple[Share, int, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """Each is the start of a notice, which the streams' names end."""

    def add(self, line: Property | Share, column: int, cell: str) -> None:
        if isinstance(line, Property):
            self.properties.append((line, column, cell))
        else:
            self.shares.append((line, column, cell))

    def definition(self) -> dict[str, str] | None:
        """Its cells in the engine's table. None for a stream of energy, or an empty one."""
        phase, cells = self._phase(), {"fluid": self.name}
        if version := self._given("version"):
            cells["version"] = version[2]
        if written := self._given("composition"):
            return cells | {written[0].header: written[2]}
        moles = self._moles()
        watery = moles and phase == "liquid" and "water" in moles and len(moles) > 1 and self._given("density", phase)
        if moles and not watery:
            cells |= {"phase": phase} if phase in _WANTED else {}
            return cells | {"composition": ", ".join(f"{name} {share:.9g}" for name, share in moles.items())}
        if not (self.properties or self.shares):
            return None
        if phase == "two_phase":
            self.remarks.append("These streams have two phases and no usable composition, so they give no properties")
            return cells | {"phase": phase}
        if (
            not any(self._given(name, phase) for name in {"gas": ["molar_mass"]}.get(phase, ["density", "sg"]))
            or not phase
        ):
            lack = "no usable composition, and no vapour fraction with a liquid's density or a gas's molar mass"
            if site_format.built_in(self.name):
                raise self.grid.refusal(f"the stream '{self.name}' has {lack}. Add them, or delete it.", self.row)
            self.remarks.append(f"These streams were left out, as they have {lack}")
            return None
        if self.shares:
            self.remarks.append("No mixture model fits these streams' components, so their own properties are used")
        return cells | {"phase": phase} | self._own(phase)

    def _given(self, name: str, phase: str = "") -> tuple[Property, int, str] | None:
        return next((each for each in self.properties if each[0].name == name and each[0].phase in ("", phase)), None)

    def _number(self, line: Property | Share, column: int, cell: str) -> float:
        try:
            if math.isfinite(number := float(cell.removesuffix("%"))) and number >= -_TRACE:
                return number
        except ValueError:
            pass
        raise self._refusal(line, column, f"'{cell}' is not a number of 0 or more, with the table's decimal mark.")

    def _refusal(self, line: Property | Share, column: int, cause: str) -> InputError:
        return InputError(f"{self.grid.place(line.row)}, column {letters(column)} (stream '{self.name}'): {cause}")

    def _phase(self) -> str:
        if found := self._given(VAPOR_FRACTION):
            share = self._number(*found) / (100 if "%" in found[0].header + found[2] else 1)
            if share > 1 + _ONE_PHASE:
                raise self._refusal(*found[:2], f"the vapour fraction is {found[2]}. Give it from 0 to 1.")
            return "liquid" if share <= _ONE_PHASE else "gas" if share >= 1 - _ONE_PHASE else "two_phase"
        word = found[2].lower().removesuffix(" phase") if (found := self._given("phase")) else ""
        code = (phases := site_format.FIELDS["phase"]).parse_choice(word)
        return list(phases.choices)[int(code)].replace("steam", "gas") if math.isfinite(code) else ""

    def _moles(self) -> dict[str, float] | None:
        """None if the table gives no fractions, or some are of a component that has no model."""
        basis = next((each for each in (MOLE, MASS, UNSAID) if any(s.basis == each for s, _, _ in self.shares)), None)
        shares = [each for each in self.shares if each[0].basis == basis]
        if not shares:
            return None
        if basis == UNSAID:
            mend = "Put a line Mole fractions or Mass fractions above them."
            raise self._refusal(*shares[0][:2], f"nothing says whether the components are by mole or by mass. {mend}")
        amounts = [
            (each[0].component, self._number(*each)) for each in shares if each[0].section == shares[0][0].section
        ]
        total = sum(amount for _, amount in amounts)
        present = [(name, amount) for name, amount in amounts if amount > _TRACE * total]
        known = {name: amount for name, amount in present if name}
        if not total or len(known) < len(present) or (len(known) > 1 and known.keys() - {*site_format.COMPONENTS}):
            return None
        if not any(abs(total / whole - 1) <= _SAME_SUM for whole in (1, 100)):
            mend = "List every component, so that they give 1 or 100."
            raise self._refusal(*shares[0][:2], f"its fractions add up to {total:.4g}. {mend}")
        if basis == MASS:
            known = {name: amount / site_format.molar_mass_of(name) for name, amount in known.items()}
        moles = {name: amount / sum(known.values()) for name, amount in known.items()}
        self._check_molar_mass(moles, basis or "")
        return moles

    def _check_molar_mass(self, moles: dict[str, float], basis: str) -> None:
        """This catches fractions under the wrong caption, and a heavy component that was left out."""
        column = (found := self._given("molar_mass")) and site_format.column_named(found[0].header)
        if not (found and column and found[2].replace(".", "", 1).isdigit()):
            return
        unit = site_format.FIELDS["molar_mass"].dimension.unit(column.unit or "g/mol")
        ours = sum(share * site_format.molar_mass_of(name) for name, share in moles.items())
        # A molar mass may be rounded to a whole number.
        rounding = 0.5 * 10.0 ** -len(found[2].partition(".")[2])
        if unit and abs(unit.to_canonical(float(found[2])) - ours) > _SAME_MASS * ours + rounding:
            cause = f"the molar mass is {found[2]}, but the {basis} fractions give {ours:.4g}."
            raise self._refusal(*found[:2], f"{cause} Check their basis, and that every component is listed.")

    def _own(self, phase: str) -> dict[str, str]:
        given = {name: found for name in _WANTED[phase] if (found := self._given(name, phase))}
        for one, other in (("density", "sg"), ("viscosity", "kinematic_viscosity"), ("z", "density")):
            if one in given:
                given.pop(other, None)
        cells = {name: (line.header, cell) for name, (line, _, cell) in given.items()}
        if phase == "gas" and (ideal := self._given(IDEAL_GAMMA, phase)):
            cells["gamma"] = "gamma", ideal[2]
        elif "gamma" in given and "z" in given and self._number(*given["z"]) < _NEARLY_IDEAL:
            self.remarks.append("Cp/Cv was not used where the gas is far from ideal. Add a line Cp/(Cp - R) for")
            del cells["gamma"]
        column = site_format.column_named(cells["p1"][0]) if "p1" in cells else None
        if column and column.unit and PRESSURE.knows(column.unit) and not basis_of(column.unit):
            cells["p1"] = f"p1 [{column.unit}(a)]", cells["p1"][1]
            cells.pop("density", None)
            self.remarks.append(f"Pressures in {column.unit} were taken as absolute, as simulators give them, for")
        return dict(cells.values())
