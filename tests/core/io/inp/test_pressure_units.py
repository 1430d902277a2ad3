"""Options and emitters whose meaning depends on the file's pressure unit and EPANET's version."""

import pytest

import seguia

from support import by_id, codes, pressures, refused
from support.engine import directly, read, sample


def analysed(text, folder):
    log = seguia.Log()
    return seguia.analyse_network(read(text, folder, log), log=log)


def test_epanets_default_required_pressure_in_us_units_is_accepted(tmp_path):
    heads = by_id(analysed(sample("pda_us_default"), tmp_path).network.nodes, "head_m")
    assert [heads["A"], heads["B"]] == pytest.approx([60.54, 60.42], abs=0.005)


@pytest.mark.parametrize("units", ["GPM", "LPS", "LPS\nPressure KPA"])
@pytest.mark.parametrize("limits", ["", "Minimum Pressure 7", "Required Pressure 0.1"])
def test_a_starved_junction_gets_what_it_does_in_epanet(units, limits, tmp_path):
    bore = 2 if units == "GPM" else 25
    text = f"""[JUNCTIONS]\nA 50 200\n[RESERVOIRS]\nR 80\n[PIPES]\nP R A 1000 {bore} 130\n[OPTIONS]
        Units {units}\nDemand Model PDA\n{limits}\n"""
    head = directly(text, tmp_path).heads["A"][0] * (0.3048 if units == "GPM" else 1)
    found = by_id(analysed(text, tmp_path).network.nodes, "head_m")["A"]
    assert found == pytest.approx(head, abs=1e-6)


def test_a_required_pressure_that_epanet_refuses_is_refused_by_its_line(tmp_path):
    text = sample("pda_us_default").replace("Required Pressure 0.1", "Required Pressure 0.05")
    assert "line 14: The required pressure must be" in str(refused(read, text, tmp_path))


# The flow in L/s and the pressure in metres of water at C, from EPANET 2.3.5 on each file.
IN_2_3 = {
    ("LPS", "KPA", 1): (1.57474, 27.553),
    ("LPS", "BAR", 1): (1.57474, 27.553),
    ("LPS", "PSI", 1): (1.57474, 27.553),
    ("LPS", "METERS", 1): (1.57474, 27.553),
    ("LPS", "FEET", 1): (1.57474, 27.553),
    ("GPM", "PSI", 1): (0.07371, 10.668),
    ("GPM", "KPA", 1): (0.07371, 10.668),
    ("GPM", "METERS", 1): (0.07371, 10.668),
    ("LPS", "METERS", 1.2): (1.15745, 17.863),
    ("GPM", "FEET", 1.2): (0.05627, 6.218),
    ("GPM", "PSI", 1.2): (0.08074, 12.802),
}


@pytest.mark.parametrize(("flows", "unit", "gravity"), IN_2_3)
def test_emitters_and_settings_in_a_file_of_epanet_2_3(flows, unit, gravity, tmp_path):
    result = analysed(with_units(flows, unit, gravity), tmp_path)
    found = by_id(result.network.nodes, "supply_ls")["C"], pressures(result)["C"]
    assert found == pytest.approx(IN_2_3[flows, unit, gravity], rel=1e-3)
    agree = unit == ("PSI" if flows == "GPM" else "METERS")
    too_wide = ["implausible"] if flows == "GPM" else []  # its diameters are then 100 inches
    assert codes(result.problems) == ([] if agree else ["emitter-units"]) + too_wide


def with_units(flows, unit, gravity):
    """The sample in other units. With another fluid, it also has a valve that holds 20 m or ft."""
    text = sample("emitter_2_3").replace("LPS", flows)
    if gravity != 1:
        text = text.replace("P2 A B 500 80 130\n", "")
        text = text.replace("[EMITTERS]", "[VALVES]\nV A B 80 PRV 20\n[EMITTERS]")
    return text.replace("KPA", f"{unit}\nSpecific Gravity {gravity}")


def test_a_leakage_section_alone_marks_a_file_of_2_3(tmp_path):
    text = sample("emitter_2_3").replace("Backflow Allowed YES\n", "")
    assert pressures(analysed(text, tmp_path))["C"] == pytest.approx(27.55, abs=0.005)


def test_a_file_of_2_2_keeps_its_emitters_in_kilopascals(tmp_path):
    text = sample("emitter_2_3").replace("Backflow Allowed YES\n", "").replace("[LEAKAGE]\n", "")
    expected = directly(text, tmp_path).heads["C"][0] - 25
    result = analysed(text, tmp_path)
    assert (pressures(result)["C"], codes(result.problems)) == (pytest.approx(expected), [])
