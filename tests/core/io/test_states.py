"""Whatever says that a link is closed, one-way, regulating, planned or abandoned."""

import geopandas as gpd
import pytest

import seguia

from support import by_id, codes, flows, lines, points, pressures
from support.utility import BRANCHED_M, LOSSES_M, at_c, nodes, pipes, questions, solve

BRANCHED = pytest.approx(BRANCHED_M, abs=0.02)
ON_P4, ON_P1 = (750, 250), (250, 0)


def last(value, others):
    return [others] * 3 + [value]


@pytest.mark.parametrize(
    "columns",
    [
        {"IniStatus": last("CLOSED", None)},
        {"Etat": last("Fermée", "Ouverte")},
        {"closed": last(True, False)},
        {"is_closed": last(-1, 0)},
        {"OPEN": last("N", "Y")},
        {"ouvert": last(0, 1)},
        {"ENABLED": last(0, 1)},
        {"abandoned": last("yes", "no")},
        {"status": ["In service"] * 4, "position": last("closed", "open")},
        {"status": ["open"] * 4, "LifecycleStatus": last("Abandoned", "In Service")},
        {"status": last("Proposed", "Active")},
        {"planned": last(1, 0)},
        {"IN_USE": last("N", "Y")},
        {"ISOLATED": last("Y", "N")},
        {"BUILT": last("no", "yes")},
        {"position": ["O", "O", "O", "F"]},
        {"active": last(0, 1)},
        {"OPERATIVO": last("NO", "SI")},
        {"CONSTRUIT": last("non", "oui")},
        {"fk_status": last(1306, 1301)},
        {"state": last(2, 1), "epa_type": ["PIPE"] * 4},
        {"state": last(0, 1), "epa_type": ["PIPE"] * 4},
        {"status": ["open"] * 4, "pipe_close": last(1, 0)},
    ],
    ids=str,
)
def test_a_pipe_that_passes_no_water_is_read(columns):
    assert at_c(pipes=pipes(**columns)) == BRANCHED


@pytest.mark.parametrize(
    ("columns", "key"),
    [
        ({"status": last(0, 1)}, "pipes.status:0"),
        ({"status": last(1, 0)}, "pipes.status:1"),
        ({"status": last(False, True)}, "pipes.status:False"),
        ({"status": last("NC", "open")}, "pipes.status:NC"),
        ({"status": last("closed for works", "open")}, "pipes.status:closed for works"),
        ({"remark": last("abandoned", "laid 1990")}, "pipes.remark:abandoned"),
        ({"status": ["open"] * 4, "position": last("closed", None)}, "pipes.position:closed"),
        ({"status": last("Not open", "open")}, "pipes.status:Not open"),
        ({"note": last("vanne fermée en permanence", "RAS")}, "pipes.note:~closed"),
        ({"note": last("extension prévue 2027", None)}, "pipes.note:~planned"),
        ({"Layer": last("WATER_ABANDONED", "WATER")}, "pipes.Layer:~abandoned"),
        ({"DATE_ABAND": last("2015-03-01", None)}, "pipes.DATE_ABAND:*"),
        ({"FECHA_BAJA": last("2015-03-01", None)}, "pipes.FECHA_BAJA:*"),
        ({"PHASE": last("Future", "Existing")}, "pipes.PHASE:Future"),
        ({"STAGE": last("Design", "As built")}, "pipes.STAGE:Design"),
        ({"obs": last("tronçon condamné en 2019", None)}, "pipes.obs:~abandoned"),
        ({"WATERTYPE": last("Reclaimed", "Potable")}, "pipes.WATERTYPE:Reclaimed"),
        ({"lifecyclestatus": [8, 8, 16, 32]}, "pipes.lifecyclestatus:32"),
    ],
    ids=str,
)
def test_a_doubtful_word_is_asked_about_and_its_proposal_shuts_the_pipe(columns, key):
    given = {"pipes": pipes(**columns)}
    asked = questions(**given)
    assert list(asked[key].rows["id"]) == ["P4"]
    answers = {one.key: one.proposed for one in asked.values()}
    answered = solve({"values": answers}, **given)
    assert pressures(answered)["C"] == BRANCHED == at_c({"assume": True}, **given)
    assert "assumed" not in codes(answered.problems)


def test_one_of_two_codes_gives_the_other():
    given = {"pipes": pipes(status=last(0, 1))}
    assert at_c({"values": {"status:1": "open"}}, **given) == BRANCHED


def test_many_unknown_words_are_one_question():
    (question,) = questions(pipes=pipes(status=["k1", "k2", "k3", "k4"])).values()
    assert (question.key, len(question.rows)) == ("pipes.status:*", 4)


def test_an_answer_that_is_no_meaning_is_refused():
    with pytest.raises(seguia.DataError, match="“banana” is not understood"):
        solve({"values": {"status:k": "banana"}}, pipes=pipes(status=last("k", "open")))


def test_an_unread_column_that_may_matter_is_named():
    (told,) = (
        p for p in solve(pipes=pipes(status2=last("b", "a"))).problems if p.severity == "warning"
    )
    assert (told.code, "status2" in told.text) == ("unread-column", True)


def test_a_remark_that_denies_it_shuts_nothing():
    assert at_c({"assume": True}, pipes=pipes(note=last("to be abandoned", None))) == at_c()


def test_a_column_of_conditions_is_no_status():
    assert codes(solve(pipes=pipes(etat=["bon", "moyen", "mauvais", "bon"])).problems) == []


@pytest.mark.parametrize(
    "columns",
    [
        {"NORMALLYOPEN": [0]},
        {"CURROPEN": [0], "NORMALLYOPEN": [1]},
        {"status": ["Closed"]},
        {"opening": [0]},
        {"PCT_CLOSED": [100]},
        {"APERTURA": ["0%"]},
        {"NC": ["Y"]},
        {"closed_valve": ["true"]},
    ],
    ids=str,
)
def test_a_closed_valve_is_read(columns):
    assert at_c(valves=points(ON_P4, VALVETYPE=["Gate"], **columns)) == BRANCHED


def test_an_unknown_kind_of_valve_is_never_open():
    given = {"valves": points(ON_P4, type=["XK-9"])}
    assert questions(**given)["valves.type:XK-9"].proposed == "closed"
    assert at_c({"assume": True}, **given) == BRANCHED
    assert at_c({"values": {"type:xk-9": "gate valve"}}, **given) == pytest.approx(at_c(), abs=1e-3)


@pytest.mark.parametrize("word", ["Air Valve", "Washout", "ventouse", "Hydrant", "meter"])
def test_a_fitting_is_no_link_even_if_it_is_closed(word):
    result = solve(valves=points(ON_P4, type=[word], status=["closed"]))
    assert set(result.network.links["kind"]) == {"pipe"}
    assert pressures(result)["C"] == pytest.approx(at_c(), abs=1e-6)


def behind_valve(options=None, **columns):
    """The pressure that a valve on P1 holds."""
    valve = points(ON_P1, name=["V"], elevation=[20], **({"type": ["PRV"]} | columns))
    return pressures(solve(options, valves=valve))["V_out"]


@pytest.mark.parametrize(
    ("columns", "options", "held_m"),
    [
        ({"setting": ["2,5 bar"]}, {}, 25.49),
        ({"setting (psi)": [40]}, {}, 28.12),
        ({"consigne_kpa": [250]}, {}, 25.49),
        ({"setting": [2.5]}, {"units": {"setting": "bar"}}, 25.49),
        ({"pressure": [2.5]}, {"units": {"setting": "bar"}}, 25.49),
        ({"setting": [2.5]}, {"assume": True}, 25.49),
        ({"setting": [25], "status": ["In service"]}, {}, 25),
        ({"setting": [25], "status": ["Open"]}, {"assume": True}, 25),
        ({"setting": [25], "status": ["Open"]}, {"values": {"status:open": "regulating"}}, 25),
        (
            {"setting": [25], "status": ["Open"]},
            {"values": {"status:open": "open"}},
            40 - LOSSES_M[0] / 2,
        ),
        ({"setting": [40], "UOM": ["psi"]}, {}, 28.12),
        ({"setting_ft": [100]}, {}, 30.48),
        ({"SET_PSI": [40]}, {}, 28.12),
        ({"setting": [25], "type": ["Gate"], "function": ["PRV"]}, {}, 25),
        ({"setting": [25], "type": ["Gate"]}, {"assume": True}, 25),
        ({"setting": [25], "type": [None]}, {"assume": True}, 25),
    ],
    ids=str,
)
def test_a_setting_is_held_in_its_unit(columns, options, held_m):
    assert behind_valve(options, **columns) == pytest.approx(held_m, abs=0.02)


def test_open_on_a_valve_with_a_setting_is_asked_about():
    valve = points(ON_P1, type=["PRV"], setting=[25], status=["Open"])
    assert questions(valves=valve)["valves.status:Open"].proposed == "regulating"


def test_a_flow_setting_is_held_in_its_unit():
    valve = points(ON_P4, name=["V"], type=["FCV"], **{"setting (m3/h)": [3.6]})
    assert flows(solve(valves=valve))["V"] == pytest.approx(1, abs=1e-3)


def test_a_node_that_is_a_valve_regulates():
    given = nodes(type=["Junction", "PRV", "Junction"], setting=[None, 5.5, None], demand=[2, 0, 3])
    result = solve({"units": {"setting": "m"}}, pipes=pipes(3), nodes=given)
    assert pressures(result)["C"] == pytest.approx(22 + 5.5 - LOSSES_M[2] - 25, abs=0.02)


def test_a_line_that_says_pump_is_not_run_as_a_pipe():
    assert "pipes.TYPE:PUMP" in questions(pipes=pipes(TYPE=last("PUMP", "main")))


def test_a_pump_lifts_its_rated_head_at_its_rated_flow():
    pump = points(ON_P1, **{"rated flow (m3/h)": [25.2], "HMT": [30]})
    assert at_c(pipes=pipes(3), pumps=pump) == pytest.approx(BRANCHED_M + 30, abs=0.02)


@pytest.mark.parametrize("flow", [{"DESIGNGPM": [110.95]}, {"flow": ["110.95 gpm"]}])
def test_a_bare_head_beside_gallons_is_proposed_in_feet(flow):
    given = {"pipes": pipes(3), "pumps": points(ON_P1, TDH=[100], **flow)}
    assert questions(**given)["pumps.duty_m:unit"].proposed == "ft"
    assert at_c({"assume": True}, **given) == pytest.approx(BRANCHED_M + 30.48, abs=0.02)


def test_a_standby_pump_is_proposed_closed():
    pumps = points(ON_P1, (750, 0), flow_ls=[7, 5], head_m=[30, 30], DUTY=["Duty", "Standby"])
    assert questions(pumps=pumps)["pumps.DUTY:Standby"].proposed == "closed"


def test_a_pump_with_no_data_passes_nothing_unless_it_is_given_a_power():
    given = {"pumps": points(ON_P4, name=["PU"])}
    assert at_c({"assume": True}, **given) == BRANCHED
    assert flows(solve({"values": {"power_kw:": "0.5"}}, **given))["PU"] > 3


def test_a_check_valve_drawn_as_a_line_stops_backflow():
    valve = lines([(1000, 500), (500, 0)], type=["Non Return"])
    assert at_c(pipes=pipes(3), valves=valve.drop(columns="roughness")) == BRANCHED


def test_planned_works_are_stored_and_can_be_switched_on(tmp_path):
    solve(pipes=pipes(status=last("planned", "existing"))).write(tmp_path / "a.gpkg")
    stored = seguia.read_network(tmp_path / "a.gpkg")
    assert pressures(seguia.analyse_network(stored))["C"] == BRANCHED
    frames = {name: gpd.read_file(tmp_path / "a.gpkg", layer=name) for name in ("nodes", "links")}
    assert by_id(frames["links"], "active") == {"P1": 1, "P2": 1, "P3": 1, "P4": 0}
    built = seguia.read_network(nodes=frames["nodes"], pipes=frames["links"].assign(active=1))
    assert pressures(seguia.analyse_network(built))["C"] == pytest.approx(at_c(), abs=1e-6)


def test_a_motors_power_does_not_stand_for_the_pump():
    given = {"pipes": pipes(3), "pumps": points(ON_P1, flow_ls=[7], head_m=[30], power_kw=[15])}
    assert "pumps.power_kw:rated" in questions(**given)
    assert at_c({"assume": True}, **given) == pytest.approx(BRANCHED_M + 30, abs=0.02)


def test_a_setting_in_the_wrong_kind_of_unit_is_asked_about():
    assert "valves.setting:unsuited" in questions(
        valves=points(ON_P1, type=["PRV"], setting=["3 L/s"])
    )


def test_a_valve_named_for_a_type_is_asked_about():
    assert "valves.valve_type:~prv" in questions(
        valves=points(ON_P1, id=["7"], name=["High St PRV"])
    )


@pytest.mark.parametrize("status", ["Proposed", "Abandoned"])
def test_a_valve_that_is_not_there_leaves_its_pipe_whole(status):
    valve = points(ON_P1, type=["PRV"], setting=[15], status=[status])
    assert at_c({"assume": True}, pipes=pipes(3), valves=valve) == BRANCHED


def test_two_reducing_valves_at_one_place_work_in_parallel():
    valves = points(ON_P1, ON_P1, type=["PRV"] * 2, setting=[25, 22], elevation=[20, 20])
    expected = 45 - LOSSES_M[0] / 2 - LOSSES_M[1:].sum() - 25
    assert at_c({"assume": True}, pipes=pipes(3), valves=valves) == pytest.approx(
        expected, abs=0.03
    )


def test_a_reducing_valve_that_faces_the_wrong_way_is_pointed_out_and_can_be_turned():
    mains = pipes()
    mains.loc[3, "geometry"] = mains.geometry[3].reverse()
    given = {
        "pipes": mains,
        "valves": points(ON_P4, name=["V"], type=["PRV"], setting=[25], elevation=[20]),
    }
    assert "device-turned" in codes(solve(**given).problems, "warning")
    assert flows(solve({"values": {"direction:V": "reverse"}}, **given))["V"] > 1


@pytest.mark.parametrize(
    "given",
    [
        {"nodes": nodes(demand=[7.2, 7.2, 10.8], units=["m3/h"] * 3)},
        {"nodes": nodes(demand=None, **{"Demand (ML/d)": [0.1728, 0.1728, 0.2592]})},
        {"pipes": pipes(3, diameter=[100, 8, 60], DIAM_UNIT=["mm", "cm", "mm"])},
        {"pipes": pipes(3, diameter=["100/114", "80/90", "60/70"])},
        {"reservoirs": points((0, 0), elevation=[30], TWL=[60])},
        {"reservoirs": points((0, 0), elevation=[29.41], pressure_bar=[3])},
    ],
)
def test_a_unit_or_a_level_is_obeyed_wherever_it_is_stated(given):
    assert at_c(**{"pipes": pipes(3)} | given) == BRANCHED


@pytest.mark.parametrize(
    "given",
    [
        {"reservoirs": points((0, 0), altitude=[30], hauteur=[30])},
        {
            "reservoirs": None,
            "tanks": points((0, 0), elevation=[30], tower_height=[26], init_level=[4]),
        },
    ],
)
def test_a_towers_height_is_asked_about(given):
    (key,) = questions(**given)
    assert key.endswith(".tower_m:tower")
    assert at_c({"assume": True}, pipes=pipes(3), **given) == BRANCHED


@pytest.mark.parametrize("level", ["20 m", "65.617 ft"])
def test_a_valves_level_is_what_was_read_and_not_its_text(level):
    valve = points(ON_P1, type=["PRV"], setting=[25], elev_m=[level])
    assert at_c(pipes=pipes(3), valves=valve) == pytest.approx(
        BRANCHED_M - 15 + LOSSES_M[0] / 2, abs=0.02
    )
