"""Private: all that `valvekit_pipelines` may take from the engine, beside its public names.

The two packages are released together, so this may change with any release. No other module of the engine is
imported from outside it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from valvekit.common.unused import guesses
from valvekit.common.unused.headers import IGNORED_PREFIX, columns_read
from valvekit.control.installed.constants import SLOPE_SPAN_PCT
from valvekit.control.selection.table import selection_table
from valvekit.control.sizing.reference import iec_constants
from valvekit.control.trims import curve_format
from valvekit.control.trims.catalogue import model_curve
from valvekit.core.basics import units
from valvekit.core.basics.constants import CV_PER_KV, NORMAL_MOLAR_VOLUME, ZERO_CELSIUS_K
from valvekit.core.basics.errors import unknown
from valvekit.core.basics.flags import Flags, split_mask
from valvekit.core.basics.settings import to_json
from valvekit.core.basics.tables import as_frame
from valvekit.core.basics.units import PRESSURE, SIZE, Basis, Dimension, NoBasisError, Unit, unit_key
from valvekit.core.compiling.cache import hash_sources, on_compile
from valvekit.core.declaring.fields import BLANKS, SEVERITIES, STATUSES, Field, Output, word_key
from valvekit.core.declaring.headers import KEPT_SUFFIX, Binding, bind, stems_of
from valvekit.core.declaring.kind import Kind
from valvekit.core.reporting.findings import SCHEMA, SEVERITY, list_findings, rule_names
from valvekit.core.reporting.sheet import Line, Sheet
from valvekit.core.reporting.verify import LOOK_UP_TOLERANCE, TOLERANCE, compare, disagreeing, reference_sheets
from valvekit.core.reporting.wording import figures
from valvekit.core.running.groups import find_groups, hashes_of
from valvekit.core.running.inputs import default_value, text_of
from valvekit.core.running.run import KEY_COLUMN, Run
from valvekit.core.running.sized import RUN_COLUMN, STATUS, Sized, inputs_of, is_private, size, start_run
from valvekit.core.running.sources import STROKE, UNIT, as_text, read_leniently, resolve_unit, split_cells
from valvekit.core.running.threads import allocate
from valvekit.properties.compositions import is_by_mass
from valvekit.properties.names import identify
from valvekit.properties.phases import fields as phase_fields
from valvekit.registry import KINDS, check_settings, kind_named

if TYPE_CHECKING:
    from valvekit.properties.tabulated import site_format

__all__ = [  # noqa: RUF022
    # What the kinds declare
    "KINDS", "Field", "Kind", "Output", "SEVERITIES", "STATUSES", "kind_named", "rule_names",
    # Settings
    "check_settings", "default_value", "to_json", "unknown",
    # Headers
    "Binding", "IGNORED_PREFIX", "KEPT_SUFFIX", "bind", "columns_read", "guesses", "stems_of", "word_key",
    # Cells
    "BLANKS", "STROKE", "UNIT", "as_frame", "as_text", "read_leniently", "resolve_unit", "split_cells", "text_of",
    # Units
    "Basis", "Dimension", "NoBasisError", "Unit", "unit_key", "units",
    "CV_PER_KV", "NORMAL_MOLAR_VOLUME", "PRESSURE", "SIZE", "ZERO_CELSIUS_K",
    # Sizing
    "KEY_COLUMN", "Run", "Sized", "allocate", "find_groups", "hash_sources", "hashes_of", "on_compile", "size",
    "start_run",
    # Results
    "Flags", "RUN_COLUMN", "SCHEMA", "SEVERITY", "STATUS",
    "figures", "inputs_of", "is_private", "list_findings", "split_mask",
    # The scalar reference
    "LOOK_UP_TOLERANCE", "Line", "Sheet", "TOLERANCE", "compare", "disagreeing", "iec_constants", "reference_sheets",
    # Fluids and control valves
    "SLOPE_SPAN_PCT", "curve_format", "identify", "is_by_mass", "model_curve", "phase_fields", "selection_table",
    "site_format",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Only a run that has a site's fluids pays for their import."""
    if name != "site_format":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("valvekit.properties.tabulated.site_format")
