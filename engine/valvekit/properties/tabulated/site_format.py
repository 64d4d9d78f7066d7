"""What a reader of files needs to know of a site's fluids."""

from valvekit.properties.compositions import COMPONENTS, component_named
from valvekit.properties.real.extraction import equation_of
from valvekit.properties.substances import built_in
from valvekit.properties.tabulated.site_columns import FIELDS, PROPERTIES, Column, column_named
from valvekit.properties.tabulated.site_lines import fluid_key

__all__ = [
    "COMPONENTS", "FIELDS", "PROPERTIES", "Column",
    "built_in", "column_named", "component_named", "fluid_key", "molar_mass_of",
]  # fmt: skip


def molar_mass_of(component: str) -> float:
    return 1e3 * equation_of(component)["constants"]["molar_mass"]
