import ast
import runpy
import subprocess
import sys
from importlib.util import resolve_name

import geopandas as gpd
import networkx
import pytest

import seguia
from seguia.core.network import schema

from support import ROOT

MAY_IMPORT = {
    "core": {"core"},
    "tools": {"core", "tools"},
    "cli": {"core", "tools", "cli", ""},
    "layers": {"core", "tools", "layers", "qgis"},
    "processing": {"core", "tools", "layers", "processing", "qgis"},
    "plugin": {"core", "tools", "layers", "processing", "plugin", "qgis"},
}
# The bridge names WNTR's model in its signatures; that import never runs.
WNTR_FOR_TYPES = "if TYPE_CHECKING:\n    from wntr.network import WaterNetworkModel\n"


def imports_of(path):
    package = ".".join(["seguia", *path.relative_to(ROOT).parts[:-1]])
    code = path.read_text().replace(WNTR_FOR_TYPES, "if TYPE_CHECKING:\n    pass\n")
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield module
            if node.level:  # a name may be a module
                yield from (f"{module}.{a.name}" for a in node.names if a.name != "__version__")


def sources_of(part):
    return list((ROOT / part).rglob("*.py"))


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_run_one_way(part):
    names = [[*name.split("."), ""] for path in sources_of(part) for name in imports_of(path)]
    used = {name[1] for name in names if name[0] == "seguia"}
    used |= {
        name[0] for name in names if name[0] in ("qgis", "PyQt5", "PyQt6", "wntr", "processing")
    }
    assert used <= MAY_IMPORT[part]


# Each part of the core imports only those before it. A folder's own files are one part.
CORE_ORDER = """
    i18n advice progress units columns geometry problems questions samples
    network network.build
    io io.recognise io.formats io.formats.inp io.assemble
    demand hydraulics operations design design.review design.mains design.sizing
    styles report report.notes
    result analysis live_edits dependencies
""".split()  # noqa: SIM905
BRIDGE = ("seguia.core.network.model", "seguia.core.io.formats.inp.wntr_bridge")


def import_graph():
    """Every import between Seguia's modules, those inside functions and for types included."""
    paths = [path for part in MAY_IMPORT for path in sources_of(part)]
    names = {
        path: ".".join(["seguia", *path.relative_to(ROOT).with_suffix("").parts]) for path in paths
    }
    graph = networkx.DiGraph()
    graph.add_nodes_from(names.values())
    graph.add_edges_from(
        (names[path], name) for path in paths for name in imports_of(path) if name in graph
    )
    graph.remove_edge(*BRIDGE)  # Network.to_wntr and from_wntr
    return graph


def test_no_import_goes_round_in_a_circle():
    graph = import_graph()
    assert graph.number_of_edges() > 1000
    assert [c for c in networkx.strongly_connected_components(graph) if len(c) > 1] == []


def test_the_parts_of_the_core_keep_their_order():
    def rank(module):
        name = module.removeprefix("seguia.core.")
        return CORE_ORDER.index(name.rpartition(".")[0] or name)

    inside = [edge for edge in import_graph().edges if edge[0].startswith("seguia.core.")]
    assert [(user, used) for user, used in inside if rank(used) > rank(user)] == []


def modules_after(code, folder):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=folder
    )
    return set(done.stdout.splitlines()[-1].split())


def test_loading_the_plugin_imports_nothing_heavy(tmp_path):
    start = "from qgis.core import QgsApplication\napp = QgsApplication([], False, '', 'test')\n"
    start = "import os\nos.environ['QT_QPA_PLATFORM'] = 'offscreen'\n" + start
    loading = "import seguia\np = seguia.classFactory(None)\np.initProcessing()\np.unload()"
    added = modules_after(start + loading, tmp_path) - modules_after(start, tmp_path)
    assert "seguia.tools.analyse_network" in added
    assert not added & {"numpy", "pandas", "geopandas", "shapely", "scipy", "pyproj", "matplotlib"}


def test_the_command_needs_neither_qgis_nor_wntrs_code(tmp_path):
    loaded = modules_after("from seguia.cli import main\nmain(['demo'])", tmp_path)
    assert "geopandas" in loaded
    assert not loaded & {"qgis", "PyQt5", "wntr"}


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(seguia, name).__doc__ for name in seguia.__all__)


def test_field_names_fit_a_shapefile():
    assert max(len(name) for fields in schema.LAYERS.values() for name in fields) <= 10


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_the_samples_are_what_their_script_makes(tmp_path):
    runpy.run_path(str(ROOT / "scripts" / "make_samples.py"))["main"](tmp_path)
    made = sorted(tmp_path.rglob("*.shp"))
    assert len(made) == 6
    for path in made:
        shipped = ROOT / "sample_shapefiles" / path.relative_to(tmp_path)
        # The schematic layout comes from an eigenvector, whose sign depends on the BLAS.
        one, other = (
            gpd.read_file(file, ignore_geometry="ain_benian" in str(file))
            for file in (path, shipped)
        )
        assert one.equals(other)
