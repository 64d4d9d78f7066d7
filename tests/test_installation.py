"""The package as it is built and installed, away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from tests.support import ROOT
from valvekit.core.compiling import numba_internals


def python(*arguments, cwd, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(command, cwd=cwd, env=os.environ | environment, stdout=subprocess.PIPE, text=True)


def test_a_built_wheel_runs_from_outside_the_checkout_with_its_tables(tmp_path):
    assert python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT).wait() == 0
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    program = "import valvekit, valvekit_pipelines.cli as cli; print(valvekit.__file__); cli.main()"
    run = python("-c", program, "size", ROOT / "examples" / "relief_valves.csv", cwd=tmp_path, PYTHONPATH=str(site))
    printed = run.communicate()[0]
    assert (run.returncode, printed.startswith(str(site)), "PSV-103" in printed) == (0, True, True)
    assert (tmp_path / "results" / "report.html").stat().st_size > 10_000


HASH_A_TAG = """
import polars as pl
from valvekit.core.compiling import cache
from valvekit.core.running import groups

cache.on_compile.append(lambda: print("compiling"))
print(groups.hashes_of(pl.Series(["FV-101"]), 1)[0])
"""


def test_the_cache_survives_two_first_runs_at_once_damage_and_no_folder(tmp_path):
    def runs(folder, count=1):
        started = [python("-c", HASH_A_TAG, cwd=tmp_path, VALVEKIT_CACHE_DIR=str(folder)) for _ in range(count)]
        return [each.communicate()[0].split() for each in started]

    first, second = runs(tmp_path / "cache", 2)
    assert first[-1] == second[-1] != "compiling"
    assert runs(tmp_path / "cache") == [[first[-1]]]
    (stored,) = (tmp_path / "cache").iterdir()
    stored.write_bytes(stored.read_bytes()[:-100])
    assert runs(tmp_path / "cache") == runs(stored / "not a folder") == [["compiling", first[-1]]]


def test_an_edit_to_any_source_that_compiled_code_can_reach_compiles_it_afresh(tmp_path):
    shutil.copytree(ROOT / "engine", tmp_path / "engine", ignore=shutil.ignore_patterns("__pycache__"))

    def compiles():
        places = {"VALVEKIT_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path / "engine")}
        return "compiling" in python("-c", HASH_A_TAG, cwd=tmp_path, **places).communicate()[0]

    assert [compiles(), compiles()] == [True, False]
    with (tmp_path / "engine" / "valvekit" / "core" / "basics" / "constants.py").open("a") as source:
        source.write("\n")
    assert compiles()


CALL_CACHED_CODE = """
import numba
import numpy as np
from numba.core.runtime import rtsys
from valvekit.core.running.groups import largest_in_groups

@numba.njit
def caller(ids, values, best):
    largest_in_groups(ids, values, best)

for function in (largest_in_groups, caller):
    function(np.array([0, 0, 1]), np.array([1.0, 3.0, 2.0]), best := np.full(2, -1))
    print(*best, rtsys._init)
"""


def test_cached_code_runs_without_numbas_runtime_and_can_be_called_by_new_code(tmp_path):
    cold, warm = (
        python("-c", CALL_CACHED_CODE, cwd=tmp_path, VALVEKIT_CACHE_DIR=str(tmp_path)).communicate()[0].splitlines()
        for _ in range(2)
    )
    assert cold == ["1 2 True", "1 2 True"]
    assert warm == [f"1 2 {not numba_internals.TESTED}", "1 2 True"]


SIZE_A_SPRAY = """
import valvekit
from valvekit.core.compiling import numba_internals

steam = {"mass_flow_kg_h": 2e4, "p1_bara": 40, "p2_bara": 39, "t1_c": 450, "t2_c": 350}
water = {"water_pressure_bara": 60, "water_temperature_c": 120}
result = valvekit.size_desuperheaters({name: [value] for name, value in (steam | water).items()})
print(numba_internals.USABLE, result["spray_flow_kg_h"][0] > 0, valvekit.verify(result)["difference"].max() < 1e-9)
"""


SIZE_LINES = """
import pickle, sys
import polars as pl
import valvekit
from valvekit.core.compiling import cache
from valvekit_pipelines import warm_up

table = pl.DataFrame({"phase": "liquid", "p1_bara": 5.0, "mass_flow_kg_h": 1e4, "sg": 1.0, "diameter_mm": 50.0})
table = table.with_columns(length_m=10.0)
if sys.argv[1] == "helper":
    warm_up.compile_share(pickle.dumps(({"lines": table}, valvekit.Settings(), 1)), 0)
else:
    cache.on_compile.append(lambda: print("compiling"))
    print(valvekit.size_lines(table).height)
"""


def test_a_first_run_finds_in_the_cache_what_a_helper_has_compiled(tmp_path):
    """They run one after the other, so that nothing depends on which is faster."""
    for role, printed in (("helper", ""), ("run", "1\n")):
        run = python("-c", SIZE_LINES, role, cwd=tmp_path, VALVEKIT_CACHE_DIR=str(tmp_path))
        assert (run.communicate()[0], run.returncode) == (printed, 0)


def test_numbas_public_interface_is_enough(tmp_path):
    printed = python("-c", SIZE_A_SPRAY, cwd=tmp_path, VALVEKIT_PLAIN_NUMBA="1").communicate()[0]
    assert printed.split() == ["False", "True", "True"]
