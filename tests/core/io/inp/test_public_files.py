"""Every INP file at hand: import, store, reopen, run; then export and run on EPANET."""

import numpy as np
import pytest

import seguia

from support import PUBLIC, WNTR, codes, needs_public, refused, run_epanet

TESTING = WNTR / "tests" / "networks_for_testing"
BROKEN = {"bad_syntax.inp": "line 330", "bad_times.inp": "line 324", "bad_values.inp": "line 56"}
NO_JUNCTION = "cv_controls.inp"
FORCED = ("fcv_open_no_downstream_sources.inp", "prv_closed_no_upstream_sources.inp")
"""EPANET forces demand through shut links in these, with heads of millions of metres below zero."""

FILES = [*sorted(WNTR.rglob("*.inp")), *sorted(PUBLIC.glob("*/*.[iI][nN][pP]"))]


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [path for path in FILES if path.name not in (*BROKEN, NO_JUNCTION)],
    ids=lambda path: path.name,
)
def test_heads_agree_with_epanet_on_the_original(path, tmp_path):
    demands = []
    direct, cut_off = run_epanet(path, tmp_path, demands=demands)
    seguia.write_network(seguia.read_network(path), tmp_path / "stored.gpkg")
    network = seguia.read_network(tmp_path / "stored.gpkg")
    seguia.write_network(network, tmp_path / "exported.inp")
    exported, _cut_off = run_epanet(tmp_path / "exported.inp", tmp_path)
    assert np.abs(exported[direct.columns].to_numpy() - direct.to_numpy()).max() <= 0.01

    result = seguia.analyse_network(network)
    ours = result.series("head_m")[direct.columns]
    if path.name in FORCED:
        assert direct.to_numpy().min() < -1e6
        assert set(result.network.nodes["verdict"]) & {"unsupplied", "low"}
        return
    if path.name == "BWSN_Network_2.inp":
        # EPANET halts, unbalanced, at 27 h of 48. Seguia says so, and does not keep that step.
        assert direct.index[-1] == 27
        assert "no-convergence" in codes(result.problems)
        direct, cut_off = direct.iloc[:-1], cut_off.iloc[:-1]
    assert ours.index.tolist() == direct.index.tolist()
    # Seguia gives no head exactly where EPANET's own statuses leave no way to a source.
    assert (ours.isna() == cut_off).all().all()
    assert np.nanmax(np.abs(ours - direct).to_numpy()) <= 0.01
    supply, drawn = result.series("supply_ls")[direct.columns].abs(), np.abs(demands[: len(ours)])
    assert np.allclose(supply.mask(cut_off, drawn), drawn, rtol=1e-3, atol=0.01)


@needs_public
def test_the_public_files_are_all_found():
    assert sum(path.parent in (PUBLIC / "inp", PUBLIC / "design") for path in FILES) == 17


@pytest.mark.parametrize(("name", "line"), BROKEN.items())
def test_broken_files_are_refused_by_line(name, line):
    assert f"{name}, {line}:" in str(refused(seguia.read_network, TESTING / name))


def test_two_tanks_without_a_junction_run_though_epanet_alone_refuses_them():
    result = seguia.analyse_network(seguia.read_network(TESTING / NO_JUNCTION))
    assert (result.series("flow_ls") == 0).all().all()  # the check valve faces the higher tank
