"""Small inputs for every algorithm."""

import numpy as np
import shapely

import seguia

from . import ORIGIN, Town, lines, points
from .engine import INPUTS
from .in_qgis import layers_in, sample_inputs, wavy_raster
from .scenarios import add_scenarios


def inputs_of_every_tool(folder):
    """By algorithm, its parameters but for the outputs. Every value is fit for JSON."""
    town = Town().reservoir("R", 60, (0, 0))
    for name, place in (("A", (200, 0)), ("B", (400, 10)), ("C", (400, -10))):
        town.junction(name, 10, 4, place)
    town.pipe("R", "A", diam=150).pipe("A", "B").pipe("A", "C").pipe("B", "C")
    result = seguia.analyse_network(town.network())
    result.write(folder / "town.gpkg")
    add_scenarios(folder / "town.gpkg", {"wider": ""}, ("wider", "links", "R-A", "diam_mm", 200))
    network, prices = layers_in(folder / "town.gpkg"), str(folder / "prices.csv")
    (folder / "prices.csv").write_text("diam_mm,price\n80,9\n100,12\n150,20\n")
    along = shapely.line_interpolate_point(result.network.links.geometry.to_numpy(), 5)
    points(*(shapely.get_coordinates(along) - ORIGIN), id=list("1234")).to_file(folder / "v.gpkg")
    (folder / "measured.csv").write_text("node,pressure\nA,48.9\nB,48.1\nC,48.1\n")
    sample = sample_inputs() | {"TOTAL_DEMAND": 22.79}
    lines([(0, 0), (1400, 0)]).to_file(folder / "route.gpkg")
    raster = wavy_raster(folder, lambda x: 5 + x / 100 + 2 * np.sin(x / 100))
    main = {
        "FLOW": 88.83,
        "PIPES": str(folder / "route.gpkg"),
        "RASTER": raster,
        "STATIC_HEAD": 39.3,
    }
    return {
        "analyse_network": sample,
        "allocate_demands": sample,
        "build_network": network,
        "check_network": network,
        "new_network": {"CRS": "EPSG:32631"},
        "set_elevations": network | {"RASTER": raster},
        "import_inp": {"INPUT": str(INPUTS / "tank_control.inp"), "CRS": "EPSG:32632"},
        "export_inp": network,
        "water_needs": {"ZONES": sample["ZONES"], "YEAR": 2014, "HORIZONS": "2030", "GROWTH": "2"},
        "size_pipes": network | {"CATALOGUE": prices, "TRIES": 2, "THREADS": 1},
        "review_design": network,
        "hardy_cross": network,
        "size_tank": network | {"DAILY_VOLUME": 800},
        "profile": network | {"PATH": "R, B"},
        "bill_of_quantities": network | {"CATALOGUE": prices},
        "report": network,
        "size_gravity_main": main,
        "size_rising_main": main
        | {"PRICES": [350, 301, 6375, 400, 345, 6372], "ENERGY_PRICE": 0.4},
        "pump_duty": main | {"DIAMETER": 350, "CURVE": [100, 45, 75, 3]},
        "borehole_duty": {
            "BOREHOLES": ["F1", "A", 100, 20, 25, 10, 60, 125, 900, 50, 125, ""],
            "CURVES": ["A", 20, 70, 72],
            "END_LEVEL": 135,
            "DIAMETER": 200,
        },
        "thrust_blocks": network | {"TEST_PRESSURE": 10, "SOIL_PRESSURE": 100},
        "size_by_velocity": {"FLOW": 19.07},
        "water_hammer": main | {"DIAMETER": 450, "WAVE_SPEED": 1058, "CLOSING_TIME": 20},
        "fire_flow": network,
        "isolate_pipe": network | {"SHUTOFFS": str(folder / "v.gpkg"), "PIPE": "A-B"},
        "rank_critical_pipes": network,
        "calibrate": network | {"MEASUREMENTS": str(folder / "measured.csv")},
        "compare_scenarios": network,
        "compare_results": network | {f"OTHER_{name}": path for name, path in network.items()},
    }
