"""Sheets of fluids, stream tables and the column of compositions. All the data are invented."""

import pytest
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.read.data_sheets import drawn
from tests.read.files import save
from valvekit_pipelines import read_files

GAS = "methane 90, ethane 10"
HEADER = ["Tag", "Fluid", "Flow (kg/h)", "P1 (bara)", "P2 (bara)", "Temp (°C)"]
FLUIDS = [
    ["Fluid", "Composition", "Temperature (°C)", "Density (kg/m3)", "Viscosity (cP)"],
    ["Fuel gas", GAS],
    ["Solvent", "", 20, 870.5, 0.6],
    ["", "", 80, 810.5, 0.32],
]
HYSYS = """
Name|Unit|101|102|Condensate|104|Q-100
Vapour Fraction||1|1|0|0.4|<empty>
Temperature|C|50|50|50|50
Pressure|kPa|1000|1000|1000|1000
Molar Flow|kgmole/h|100|100|100|100
Mass Flow|kg/h|1745|2400|11000|5000
Heat Flow|kJ/h|-7e6|-8e6|-2e7|-1e7|52000
Molecular Weight||17.45|24|110|50
Std Ideal Liq Mass Density|kg/m3|308|370|745|600
Mass Density|kg/m3|6.6|9.3|720|45
Z Factor||0.98|0.96|0.05|<empty>
Cp/Cv||1.3|1.26|1.1|<empty>
Cp/(Cp - R)||1.27|1.21|1.04|<empty>
Viscosity|cP|0.012|0.011|0.45|<empty>
Comp Mole Frac (Methane)||0.9|0.8|0.02|0.5
Comp Mole Frac (Ethane)||0.1|0.195|0.03|0.1
Comp Mole Frac (NBP[0]111*)||0|0.005|0.95|0.4
"""
ASPEN = """
Heat and material balance
Stream Name|Units|S1|S2
Description
From||V-1|V-2
Phase||Vapor Phase|Liquid Phase
Temperature|C|50|50
Pressure|bar|10|10
Mass Density|kg/cum|6.6|988
Mole Flows|kmol/hr|100|10
METHANE|kmol/hr|94.4|0
ETHANE|kmol/hr|5.6|0
WATER|kmol/hr|0|10
Mass Fractions
METHANE||0.9|0
ETHANE||0.1|0
WATER||0|1
Total||1|1
Volume Flow|l/min|4400|3
Vapor Phase
Mole Fractions
METHANE||0.5|
ETHANE||0.5|
"""


def lines(text):
    return [line.split("|") for line in text.strip().splitlines()]


def index(*fluids):
    return [HEADER, *([f"FV-{n}", fluid, 5000, 10, 9, 50] for n, fluid in enumerate(fluids, 1))]


@pytest.fixture
def book(tmp_path):
    def read(fluids, *names, title="Fluids", merges=(), rows=None):
        sheets = {"Index": (rows or index(*names), ()), title: (fluids, merges)}
        return read_files(save(tmp_path / "index.xlsx", None, sheets=sheets))

    return read


def found(plant, name="density_kg_m3"):
    return valvekit.size_control_valves(plant.tables["control_valves"], plant.settings)[f"looked_up_{name}"].to_list()


def notices(plant):
    return " ".join(plant.notices["notice"])


def refusal(read, *arguments, **more):
    with pytest.raises(valvekit.InputError) as caught:
        read(*arguments, **more)
    return str(caught.value)


@pytest.mark.parametrize("title", ["Fluids", "site fluids", "流体", "介质"])
def test_a_sheet_of_fluids_is_picked_up(book, title):
    plant = book(FLUIDS, "Fuel gas", "Solvent", title=title)
    gas = PropsSI("D", "T|gas", 323.15, "P", 1e6, "Methane[0.9]&Ethane[0.1]")
    assert found(plant) == pytest.approx([gas, 840.5], 2e-4)
    assert plant.skipped.is_empty() and plant.notices.is_empty()


def test_titles_merged_names_two_languages_and_a_row_of_units(book):
    fluids = [
        ["Fluids of unit 100"],
        ["介质 Fluid", "温度 Temperature", "密度 Density", "Supplier"],
        ["", "°F", "g/cm3"],
        ["Solvent", 68, 0.87, "A"],
        ["", 176, 0.81],
        ["Note: from the supplier's data sheet"],
    ]
    plant = book(fluids, "Solvent", merges=[(3, 0, 4, 0)])
    assert found(plant) == pytest.approx([840])
    assert "not used: Supplier" in notices(plant)


def test_the_settings_file_names_them_and_decimal_commas_are_read(tmp_path):
    (tmp_path / "own.csv").write_text("Fluid;T (°C);Density (kg/m3)\nSolvent;20;1.070,5\nSolvent;80;1.010,5\n", "utf-8")
    (tmp_path / "site.toml").write_text('fluids = "own.csv"\n')
    save(tmp_path / "index.csv", index("Solvent"))
    assert found(read_files(tmp_path, tmp_path / "site.toml")) == pytest.approx([1040.5])
    (tmp_path / "own.csv").write_text("Fluid;T (°C);Density (kg/m3)\nSolvent;20;1.070\n", "utf-8")
    assert "two ways" in refusal(read_files, tmp_path, tmp_path / "site.toml")


def test_a_faulty_sheet_ends_the_run_only_if_a_row_relies_on_it(book):
    fluids = [*FLUIDS[:3], ["", "", 80, "about 810", 0.32]]
    assert "index.xlsx, sheet 'Fluids', row 4, column 'Density (kg/m3)'" in refusal(book, fluids, "Solvent")
    plant = book(fluids, rows=[[*HEADER, "Phase", "SG"], [*index("Solvent")[1], "liquid", 0.84]])
    assert plant.settings.fluids is None
    assert "not used, because of a fault: row 4" in notices(plant)


def test_valves_on_a_sheet_of_that_name_are_sized(book):
    valves = [[*HEADER, "Density (kg/m3)"], ["FV-9", "Solvent", 5000, 10, 9, 50, 840]]
    plant = book(valves, "water", title="介质")
    assert (plant.tables["control_valves"].height, plant.settings.fluids) == (2, None)


def test_two_workbooks_must_agree(tmp_path):
    def saved(name, density):
        fluids = [["Fluid", "T (°C)", "Density (kg/m3)"], ["Solvent", 50, density]]
        return save(tmp_path / name, None, sheets={"Index": (index("Solvent"), ()), "Fluids": (fluids, ())})

    assert found(read_files([saved("a.xlsx", 840), saved("b.xlsx", 840)])) == [840, 840]
    assert "a.xlsx, sheet 'Fluids' defines it otherwise" in refusal(
        read_files, [tmp_path / "a.xlsx", saved("b.xlsx", 700)]
    )


def test_a_stream_table_with_pseudo_components(book):
    plant = book(lines(HYSYS), 101, 102, "Condensate", 104, title="Streams")
    assert found(plant, "fluid") == ["mixture", "site fluid", "site fluid", None]
    assert found(plant, "molar_mass")[:2] == pytest.approx([0.9 * 16.043 + 0.1 * 30.069, 24], 1e-4)
    assert (found(plant, "z")[1], found(plant, "gamma")[1]) == pytest.approx((0.96, 1.21))
    assert (found(plant)[2], found(plant, "viscosity_cp")[2]) == pytest.approx((720, 0.45))
    for words in ("own properties are used: 102, Condensate", "taken as absolute", "no properties: 104", "built-in"):
        assert words in notices(plant)


def test_mass_fractions_are_converted(book):
    plant = book(lines(ASPEN), "S1", "S2")
    assert found(plant, "molar_mass")[0] == pytest.approx(1 / (0.9 / 16.043 + 0.1 / 30.069), 1e-4)
    assert found(plant, "fluid") == ["mixture", "water"]


@pytest.mark.parametrize(
    ("rows", "molar_mass"),
    [
        ("Composition (mol %)\nC1||90\nC2||10", 17.446),
        ("Composition|wt%\nC1||90\nC2||10", 16.828),
        ("Methane|mol%|90\nEthane|mol%|10", 17.446),
        ("Methane (wt%)||90\nEthane (wt%)||10", 16.828),
        ("质量分数\n甲烷||0.9\n乙烷||0.1", 16.828),
        ("Master Comp Mass Frac (Methane)||0.9\nMaster Comp Mass Frac (Ethane)||0.1", 16.828),
        ("Name|Unit|B\nPressure|bara|3\nName|Unit|A\nMole fractions\nC1||0.9\nC2||0.1", 17.446),
        ("Vapour fraction||1\nMW||19\nMole fractions\nC1||0.9\nC2||0.09\nC7+ (heavy components)||0.01", 19),
        ("Vapour fraction||1\nMW||19\nC1|mol%|90\nC2|mol%|9\nC7+|mol%|1", 19),
        ("Vapour fraction||1\nMW||19\nLiquid volume fractions\nC1||0.9\nC2||0.1", 19),
    ],
)
def test_ways_to_give_the_components(book, rows, molar_mass):
    plant = book(lines(f"Name|Unit|A\nTemperature|C|50\n{rows}"), "A")
    assert found(plant, "molar_mass") == pytest.approx([molar_mass], 1e-4)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Composition\nC1||90\nC2||10", "row 4, column C (stream 'A'): nothing says whether"),
        ("C1||0.9\nC2||0.1", "by mole or by mass"),
        ("Mole fractions\nC1||0.8\nC2||0.1", "add up to 0.9"),
        ("Mole fractions\nC1||0.9\nC2||O.1", "row 5, column C"),
        ("MW||16.83\nMole fractions\nC1||0.9\nC2||0.1", "the mole fractions give 17.45"),
    ],
)
def test_components_in_doubt_are_refused(book, rows, words):
    assert words in refusal(book, lines(f"Name|Unit|A\nTemperature|C|50\n{rows}"), "A")


def compositions(path):
    return read_files(path).tables["control_valves"]["composition"].to_list()


@pytest.mark.parametrize("header", ["Composition", "组分", "Composition (mol%)", "Gas composition"])
def test_a_column_of_compositions(tmp_path, header):
    assert compositions(save(tmp_path / "a.csv", [[*HEADER, header], [*index("Fuel")[1], GAS]])) == [GAS]


@pytest.mark.parametrize("header", ["Composition (wt%)", "组分(质量%)", "Composition wt %", "Mass composition"])
def test_a_column_by_mass_is_never_taken_by_mole(tmp_path, header):
    plant = read_files(save(tmp_path / "a.csv", [[*HEADER, header], [*index("Fuel")[1], GAS]]))
    assert found(plant) == [None]


def test_a_composition_goes_down_a_tags_cases_but_not_to_another_fluid(tmp_path):
    rows = [
        ["Tag", "Case", *HEADER[1:], "Composition"],
        ["FV-1", "min", "Fuel", 1000, 10, 9, 50, GAS],
        ["", "max", "", 5000, 10, 9, 50, ""],
        ["FV-2", "normal", "Fuel", 1000, 10, 9, 50, GAS],
        ["", "purge", "nitrogen", 500, 10, 9, 50, ""],
    ]
    assert compositions(save(tmp_path / "a.csv", rows)) == [GAS, GAS, GAS, None]
    assert compositions(save(tmp_path / "a.xlsx", rows[:3], [(1, 0, 2, 0), (1, 7, 2, 7)])) == [GAS, GAS]


@pytest.mark.parametrize("text", [GAS, "90% methane, 10% ethane", "CH4 90 / C2H6 10", "甲烷90，乙烷10"])
@pytest.mark.parametrize("label", ["Composition", "组分"])
def test_a_composition_on_a_form(tmp_path, label, text):
    rows, merges = drawn(
        f"""
Tag||FV-1
|Units|Min|Normal|Max
Fluid||Fuel
{label}||{text}
Flow|t/h|3|8|10
Inlet pressure|bara|12|11|10
Outlet pressure|bara|4|5|6
Temperature|°C|20|25|30
"""
    )
    plant = read_files(save(tmp_path / "form.xlsx", rows, merges))
    assert found(plant, "molar_mass") == pytest.approx([17.446] * 3, 1e-4)
