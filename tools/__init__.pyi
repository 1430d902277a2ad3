"""The tools as functions. `make reference` writes this file."""

# fmt: off
from collections.abc import Sequence
from typing import Literal

from ..core.network.model import Network
from ..core.progress import Progress
from .kit.function import Crs, FieldMapping, FilePath, Layer, Point, Rows
from .kit.function import Outcome as Outcome

def build_network(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_repairs: FilePath | None = None,
    output_assumptions: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Build network.

    Makes a network in Seguia’s fields and units (m, mm, L/s) from your layers, and stores it as a
    GeoPackage. Your own columns are kept, and your layers are not changed.

    Nodes are created where there are none. Loose ends are joined within the tolerance (m). A pipe
    is split where another ends on it or a node lies on it; pipes that merely cross stay apart.
    Copies and pipes of no length are dropped. Every repair is a point in the Repairs layer.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_repairs: Repairs.
        output_assumptions: Assumptions. What was assumed, feature by feature. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def check_network(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    output: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Check network.

    Lists as points what is wrong or doubtful in a network, each with its severity, feature and fix.
    Errors stop an analysis; warnings do not; repairs are what Seguia does by itself when it reads
    the layers.

    It finds missing values, orphans, islands, dead ends within 5 m of another pipe, crossings,
    references that contradict the drawing, lengths far from the drawn ones, implausible diameters,
    roughness and elevations, and customers above their source.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        output: Problems.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        ERRORS: Errors
        WARNINGS: Warnings

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def export_inp(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    peak_factor: float | None = None,
    duration: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    demand_model: Literal['stored', 'fixed', 'pressure-driven'] | None = None,
    no_supply_pressure: float | None = None,
    full_supply_pressure: float | None = None,
    report_step: float | None = None,
    pattern: str | None = None,
    quality: Literal['stored', 'none', 'age', 'chemical', 'trace'] | None = None,
    trace_node: str | None = None,
    chlorine: float | None = None,
    bulk_reaction: float | None = None,
    supplied_only: bool = False,
    output: FilePath,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Export EPANET file.

    Writes a network as an EPANET input file (.inp), with its patterns, curves, controls, options,
    vertices, tags, descriptions and labels. Flows are in L/s, or in the unit of the file that the
    network came from. The demand and the settings of its study are written too.

    Your ids are kept where EPANET allows them: at most 31 characters, without spaces, semicolons or
    quotes. The log lists the others with their new ids.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        duration: Duration (h). 0 for steady state, more for an extended-period simulation. By
            default as stored with the network, else 0. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        demand_model: Demand model. [stored = As stored with the network; fixed = Demand-driven
            (fixed demands); pressure-driven = Pressure-driven; by default the study's, else stored]
        no_supply_pressure: Minimum pressure, at which a node gets nothing (m). [0 or more; by
            default the study's]
        full_supply_pressure: Required pressure, for the full demand (m). [0 or more; by default the
            study's]
        report_step: Report step (h). [above 0; by default the study's]
        pattern: Demand pattern. For demands without their own. “daily” is built in. [by default the
            study's]
        quality: Water quality. [stored = As stored with the network; none = None; age = Water age;
            chemical = Chlorine; trace = Source tracing; by default the study's, else stored]
        trace_node: Node whose water is traced. [by default the study's]
        chlorine: Chlorine in reservoirs and tanks (mg/L). [0 or more; by default the study's]
        bulk_reaction: Bulk reaction (per day). Negative for decay, such as -0.5. [by default the
            study's]
        supplied_only: Leave out the parts that are joined to no source. As an analysis does. EPANET
            cannot solve a file that holds them.
        output: EPANET file. [.inp; required]
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def import_inp(
    input: FilePath,
    *,
    crs: Crs | None = None,
    encoding: str | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Import EPANET file.

    Reads an EPANET input file (.inp) into a GeoPackage: nodes, links, and tables of patterns,
    curves, demands, controls, rules and options, all of which you can edit in QGIS. Values are
    converted to m, mm and L/s.

    An INP file states no CRS; give it if the coordinates are real ones. Nodes without coordinates
    get schematic positions.

    Args:
        input: EPANET file. [required]
        crs: CRS of layers that state none.
        encoding: Encoding of text files. For a file that states none, such as cp1256.
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def new_network(
    *,
    crs: Crs | None = None,
    headloss: Literal['hazen-williams', 'darcy-weisbach', 'chezy-manning'] = 'hazen-williams',
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """New network.

    Makes empty, styled layers of nodes and links to draw in, with forms that show each field's unit
    (m, mm, L/s), and fields for year laid, condition and notes.

    With the layers chosen in the Seguia panel, a new pipe snaps, creates its end nodes and splits
    the pipe it lands on, and moving a node drags its pipes. Leave a length empty to have it
    measured, and a roughness empty to take it from the material.

    Args:
        crs: CRS.
        headloss: Head-loss formula. [hazen-williams = Hazen-Williams; darcy-weisbach = Darcy-
            Weisbach; chezy-manning = Chezy-Manning; by default hazen-williams]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def set_elevations(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    points: Layer | None = None,
    contours: Layer | None = None,
    only_missing: bool = False,
    unit: Literal['metres', 'feet'] = 'metres',
    fill_gaps: bool = False,
    band: float = 1,
    reach: float = 20.0,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_missing: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Set elevations.

    Gives the junctions their ground elevation (m), from a raster, survey points or contour lines;
    with none of these, from the Z values of the nodes or of the pipe ends.

    A raster may be in any CRS, and is interpolated between cell centres. Survey points and contour
    lines are interpolated on triangles; outside them, a node takes the level of the nearest point
    within reach.

    Nodes for which nothing is found are listed, and are never set to 0. Reservoirs and tanks are
    left as they are.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        points: Survey points.
        contours: Contour lines.
        only_missing: Only where there is no elevation yet.
        unit: Unit of the raster or of Z values. [metres = Metres; feet = Feet; by default metres]
        fill_gaps: Estimate along the pipes where nothing is found.
        band: Raster band. [above 0; by default 1]
        reach: Reach of the outermost survey points (m). [0 or more; by default 20]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_missing: Nodes for which nothing is found.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        MISSING: Nodes for which nothing is found

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def allocate_demands(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_areas: FilePath | None = None,
    output_customers: FilePath | None = None,
    output_assumptions: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Allocate demands.

    Allocates demand (L/s) to the junctions, and keeps the total.

    Bisector method (Thiessen): each node serves the ground nearest to it, and takes from each zone
    the share of the zone’s area that lies there. A zone holds a demand, a population, or a density
    in people per hectare. With a sector field, a zone goes only to the nodes of its sector.

    By length: each end of a pipe takes half of the pipe’s share, counted once for each side that it
    serves (the sides field).

    Customers go to the nearest distribution pipe, whose two nodes share each one by its place along
    it. Facilities go to the nearest node. Demand that no node can take is reported.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_areas: Service areas.
        output_customers: Customers. Who hangs on which pipe, if the demand comes from customers.
        output_assumptions: Assumptions. What was assumed, feature by feature. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        UNALLOCATED: Demand that no node could take (L/s)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def water_needs(
    *,
    population: float | None = None,
    zones: Layer | None = None,
    year: int,
    horizons: Sequence[float] | float | str | None = None,
    growth: Sequence[float] | float | str | None = None,
    earlier_population: float | None = None,
    earlier_year: int | None = None,
    allowance: float | None = None,
    facility_list: Rows | None = None,
    facility_needs: float | None = None,
    losses: float = 20.0,
    day_factor: float = 1.3,
    peak_method: Literal['alpha-beta', 'given', 'root'] = 'alpha-beta',
    hour_factor: float | None = None,
    yield_: float | None = None,
    alpha: float = 1.3,
    peak_constant: float = 2.5,
    low_factor: float = 0.8,
    fire_flow: float | None = None,
    velocity: float = 1.0,
    separate: bool = False,
    population_steps: Rows | None = None,
    facility_growth: float | None = None,
    facilities_follow: bool = False,
    planned_facilities: Rows | None = None,
    sources: Rows | None = None,
    catalogue: Layer | None = None,
    fields: FieldMapping | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    output_zones: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Water demand.

    Forecasts population and water demand from a census to each horizon, and gives the average day,
    the peak day and the peak hour, with the year from which the sources fall short.

    Type a population, or give zones with a population or a density; a zone may have its own growth,
    per-capita demand and facilities (m³/d). The zones come back with their peak-hour demand at the
    last horizon, ready for “Analyse network”.

    Args:
        population: Population at the census. [above 0]
        zones: Zones, instead of one population.
        year: Year of the census. [a whole number, 1 to 3,000; required]
        horizons: Horizons (years, such as 2035 2050). [a whole number, 1 or more]
        growth: Growth (% a year). One rate, or one for the period up to each horizon. [-20 to 20]
        earlier_population: Population at an earlier census. Gives the growth, instead of a rate.
            [above 0]
        earlier_year: Year of the earlier census. [a whole number, 1 or more]
        allowance: Per-capita demand (L per person and day). If empty, 85, 100, 160 or 180, by the
            size of the town. [above 0; by default the study's]
        facility_list: Facilities. The unit demand may be left empty for a pupil, hospital bed,
            clinic bed, worshipper, office, café, bakery, restaurant, baths or garden (m²). [rows
            of: Item, Count, Unit demand (L/d)]
        facility_needs: Other facilities (m³/d). [0 or more]
        losses: Losses (% of consumption). [0 to 300; by default 20]
        day_factor: Peak-day factor. [1 to 10; by default 1.3]
        peak_method: Peak method. [alpha-beta = α × β, by the size of the town; given = Given hourly
            factor; root = 1.5 + c / √Q; by default alpha-beta]
        hour_factor: Peak-hour factor. [1 to 24]
        yield_: Yield of the sources (m³/d). [0 or more]
        alpha: Coefficient α. [1 to 3; by default 1.3]
        peak_constant: Coefficient c. 2.5 in French practice; 1 in many courses. [above 0; by
            default 2.5]
        low_factor: Minimum-day factor. [0 to 1; by default 0.8]
        fire_flow: Fire flow (L/s). [0 or more; by default the study's, else 17]
        velocity: Velocity in the feeder (m/s). [above 0; by default 1]
        separate: Each zone is a town of its own. Its own size then sets its per-capita demand and
            its peak.
        population_steps: Steps in population. Such as a housing scheme. Its people grow with the
            others from that year. Without a zone they are shared among all. [rows of: Year, People
            added, Zone]
        facility_growth: Growth of the facilities (% a year). If empty, they stay as at the census.
            [-20 to 20]
        facilities_follow: The facilities grow as the population does.
        planned_facilities: Planned facilities. Each counts from its year, and does not grow. [rows
            of: Year, Item, Count, Unit demand (L/d)]
        sources: Sources that start or stop. They add to the yield above. Either year may be left
            empty. [rows of: Source, Yield (m³/d), First year, Last year]
        catalogue: Price list. The sizes for the feeder. If empty, the standard ones.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        output_zones: Water demand.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        FUTURE_POPULATION: Population
        GROWTH_RATE: Growth (% a year)
        MEAN_DAY: Average day (m³/d)
        PEAK_DAY: Peak day (m³/d)
        LOWEST_DAY: Minimum day (m³/d)
        PEAK_FLOW: Peak hour (L/s)
        PEAK_OVER_MEAN: Overall peak factor
        FLOW_WITH_FIRE: Peak hour with a fire (L/s)
        FEEDER_DIAMETER: Inner diameter that carries it (mm)
        FEEDER_SIZE: Next nominal size (mm)
        FEEDER_VELOCITY: Velocity in that size (m/s)
        DEFICIT: Deficit on the peak day (m³/d)
        LARGEST_DEFICIT: Deficit of the worst year (m³/d)
        DEFICIT_YEAR: First year of deficit

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def analyse_network(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    peak_factor: float | None = None,
    duration: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    demand_model: Literal['stored', 'fixed', 'pressure-driven'] | None = None,
    no_supply_pressure: float | None = None,
    full_supply_pressure: float | None = None,
    report_step: float | None = None,
    pattern: str | None = None,
    quality: Literal['stored', 'none', 'age', 'chemical', 'trace'] | None = None,
    trace_node: str | None = None,
    chlorine: float | None = None,
    bulk_reaction: float | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_areas: FilePath | None = None,
    output_series: FilePath | None = None,
    output_warnings: FilePath | None = None,
    output_customers: FilePath | None = None,
    output_assumptions: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Analyse network.

    Allocates the demand to the nodes, solves the hydraulics with EPANET 2.2, and draws pressures
    (m) and velocities (m/s) against your limits.

    Fields and units are recognised from the layers as they are, and the log says which column was
    taken for what. Each doubt is a question with a proposed answer.

    With customers, each goes to its nearest pipe; with zones, each node takes the demand of the
    ground nearest to it (bisector method); with only a total (L/s), demand follows pipe length;
    else the nodes’ own demands are used.

    Parts cut off from every source are marked unsupplied. A duration of 0 gives the steady state.
    In an extended-period simulation, each feature shows its worst moment, and the map plays on the
    Temporal Controller.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        min_velocity: Minimum velocity (m/s). [0 or more; by default the study's, else 0.5]
        max_velocity: Maximum velocity (m/s). [above 0; by default the study's, else 1.5]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        duration: Duration (h). 0 for steady state, more for an extended-period simulation. By
            default as stored with the network, else 0. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        demand_model: Demand model. [stored = As stored with the network; fixed = Demand-driven
            (fixed demands); pressure-driven = Pressure-driven; by default the study's, else stored]
        no_supply_pressure: Minimum pressure, at which a node gets nothing (m). [0 or more; by
            default the study's]
        full_supply_pressure: Required pressure, for the full demand (m). [0 or more; by default the
            study's]
        report_step: Report step (h). [above 0; by default the study's]
        pattern: Demand pattern. For demands without their own. “daily” is built in. [by default the
            study's]
        quality: Water quality. [stored = As stored with the network; none = None; age = Water age;
            chemical = Chlorine; trace = Source tracing; by default the study's, else stored]
        trace_node: Node whose water is traced. [by default the study's]
        chlorine: Chlorine in reservoirs and tanks (mg/L). [0 or more; by default the study's]
        bulk_reaction: Bulk reaction (per day). Negative for decay, such as -0.5. [by default the
            study's]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_areas: Service areas.
        output_series: Every value at every time. [.csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        output_customers: Customers. Who hangs on which pipe, if the demand comes from customers.
        output_assumptions: Assumptions. What was assumed, feature by feature. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        LOWEST_PRESSURE: Lowest pressure (m)
        HIGHEST_PRESSURE: Highest pressure (m)
        NODES_OUT: Junctions out of limits or unsupplied
        PIPES_OUT: Pipes out of limits
        UNALLOCATED: Demand that no node could take (L/s)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def calibrate(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    measurements: Layer,
    fit: Literal['roughness', 'demand', 'both'] = 'roughness',
    group_field: str | None = None,
    class_width: float | None = None,
    sector_field: str | None = None,
    pressure_error: float = 0.2,
    flow_error: float = 3.0,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    pattern: str | None = None,
    threads: int | None = None,
    output_residuals: FilePath | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_warnings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Calibrate.

    Fits one roughness to each group of pipes, and one factor to each sector's demand, so that the
    model gives the measured pressures and flows. A parameter that the measurements cannot determine
    is named, and left as it was. A gauge that the others contradict is named, and left out.

    Measurements are points or a table, with a node and a pressure or a pipe and a flow, and maybe a
    time in hours from the start. Flows are compared without their sign.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        measurements: Measurements. [required]
        fit: What to fit. [roughness = Roughness; demand = Demand; both = Roughness and demand; by
            default roughness]
        group_field: Field that groups the pipes. If empty, the material.
        class_width: Width of its classes. For a number, such as 10 to group years by decade. [above
            0]
        sector_field: Field that groups the nodes. If empty, the sector.
        pressure_error: Error of a pressure (m). [above 0; by default 0.2]
        flow_error: Error of a flow (%). [above 0; by default 3]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        pattern: Demand pattern. For demands without their own. “daily” is built in. [by default the
            study's]
        threads: Threads. If empty, one per core. The results are the same. [a whole number, 1 to
            256]
        output_residuals: Residuals.
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        PRESSURE_ERROR_BEFORE: RMS pressure error before (m)
        PRESSURE_ERROR_AFTER: RMS pressure error after (m)
        FLOW_ERROR_BEFORE: RMS flow error before (L/s)
        FLOW_ERROR_AFTER: RMS flow error after (L/s)
        UNDETERMINED: Parameters not determined

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def compare_results(
    *,
    nodes: Layer | None = None,
    other_nodes: Layer | None = None,
    node_field: Literal['press_m', 'head_m'] = 'press_m',
    pipes: Layer | None = None,
    other_pipes: Layer | None = None,
    link_field: Literal['flow_ls', 'veloc_ms', 'hloss_m'] = 'flow_ls',
    fields: FieldMapping | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] = 'auto',
    encoding: str | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Compare results.

    Matches the nodes, the links, or both, of two runs by id, and maps the second minus the first.
    The second may be a table from another program: the field mapping applies to it.

    Flows are compared in the first's direction where both name their end nodes, and else without
    their sign. Ids that do not match are listed.

    Args:
        nodes: First nodes.
        other_nodes: Second nodes.
        node_field: Value of the nodes. [press_m = Pressure (m); head_m = Head (m); by default
            press_m]
        pipes: First links.
        other_pipes: Second links.
        link_field: Value of the links. [flow_ls = Flow (L/s); veloc_ms = Velocity (m/s); hloss_m =
            Head loss (m); by default flow_ls]
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit]
        crs: CRS of layers that state none.
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256.
        output_nodes: Differences at the nodes.
        output_links: Differences in the links.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        NODE_MEAN: Nodes: mean difference
        NODE_RMS: Nodes: root mean square
        NODE_LARGEST: Nodes: largest difference
        LINK_MEAN: Links: mean difference
        LINK_RMS: Links: root mean square
        LINK_LARGEST: Links: largest difference
        UNMATCHED: Ids that did not match

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def compare_scenarios(
    network: FilePath | Network | None = None,
    *,
    scenarios: str | None = None,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    catalogue: Layer | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    peak_factor: float | None = None,
    duration: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    demand_model: Literal['stored', 'fixed', 'pressure-driven'] | None = None,
    no_supply_pressure: float | None = None,
    full_supply_pressure: float | None = None,
    report_step: float | None = None,
    pattern: str | None = None,
    quality: Literal['stored', 'none', 'age', 'chemical', 'trace'] | None = None,
    trace_node: str | None = None,
    chlorine: float | None = None,
    bulk_reaction: float | None = None,
    threads: int | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Compare scenarios.

    Analyses scenarios side by side, and gives one table of their pressures, breaches of the limits,
    energy and cost, with maps of what each changes.

    They are set against the base network, or against the one given as “Scenario”. A value given
    here applies to all of them.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        scenarios: Scenarios to compare. Their names, with commas between. If empty, all of them.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        catalogue: Price list. It gives the cost of the pipes that each scenario lays.
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        min_velocity: Minimum velocity (m/s). [0 or more; by default the study's, else 0.5]
        max_velocity: Maximum velocity (m/s). [above 0; by default the study's, else 1.5]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        duration: Duration (h). 0 for steady state, more for an extended-period simulation. By
            default as stored with the network, else 0. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        demand_model: Demand model. [stored = As stored with the network; fixed = Demand-driven
            (fixed demands); pressure-driven = Pressure-driven; by default the study's, else stored]
        no_supply_pressure: Minimum pressure, at which a node gets nothing (m). [0 or more; by
            default the study's]
        full_supply_pressure: Required pressure, for the full demand (m). [0 or more; by default the
            study's]
        report_step: Report step (h). [above 0; by default the study's]
        pattern: Demand pattern. For demands without their own. “daily” is built in. [by default the
            study's]
        quality: Water quality. [stored = As stored with the network; none = None; age = Water age;
            chemical = Chlorine; trace = Source tracing; by default the study's, else stored]
        trace_node: Node whose water is traced. [by default the study's]
        chlorine: Chlorine in reservoirs and tanks (mg/L). [0 or more; by default the study's]
        bulk_reaction: Bulk reaction (per day). Negative for decay, such as -0.5. [by default the
            study's]
        threads: Threads. If empty, one per core. The results are the same. [a whole number, 1 to
            256]
        output_nodes: Differences at the nodes.
        output_links: Differences in the links.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        COMPARED: Scenarios compared
        UNSOLVED: Scenarios that could not be solved

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def hardy_cross(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    hour: float | None = None,
    first_flow_field: str | None = None,
    precision: float = 0.001,
    max_iterations: int = 5000,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_loops: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Hardy Cross.

    Balances a looped network by Hardy Cross's method, with Colebrook or Hazen-Williams losses, and
    shows every iteration. It finds the loops itself, and joins each further source by a pseudo-
    loop.

    It does not use EPANET, so it is a second opinion. It takes plain pipes and fixed demands: no
    pumps, valves or controls.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        min_velocity: Minimum velocity (m/s). [0 or more; by default the study's, else 0.5]
        max_velocity: Maximum velocity (m/s). [above 0; by default the study's, else 1.5]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        hour: Hour. Demands, tanks, pumps and valves are those of a run at this hour. If empty, the
            start. [0 to 10,000]
        first_flow_field: Field of the first flows (L/s). Positive from a pipe's start to its end.
            Empty cells are filled by continuity, and flows that break it are corrected, with a
            warning. Without a field, the tool chooses them.
        precision: Tolerance on the flow correction (L/s). [above 0; by default 0.001]
        max_iterations: Maximum iterations. [a whole number, 1 or more; by default 5000]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_loops: Loops.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        LOOPS: Loops
        ITERATIONS: Iterations

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def fire_flow(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    hydrants: Layer | None = None,
    fire_flow: float | None = None,
    residual: float | None = None,
    hose_reach: float | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    hour: float | None = None,
    max_flow: float = 10000.0,
    threads: int | None = None,
    output_nodes: FilePath | None = None,
    output_uncovered: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_warnings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Fire flow.

    Gives the flow that each junction, or each hydrant, can deliver on top of the normal demand,
    while it and every serving junction that had the minimum pressure keep it, and no main falls
    below 0 m.

    It also maps the served area that is beyond the reach of any that passes. The flow is the
    main's: the hydrant's own losses are not counted. It looks at one instant; “Review a design”
    tries the fires at the peak, with the tanks at their lowest.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        hydrants: Hydrants. Points, each taken at the nearest junction; or a table of node ids. [by
            default the study's]
        fire_flow: Fire flow (L/s). [above 0; by default the study's, else 17]
        residual: Minimum residual pressure during a fire (m). [0 or more; by default the study's,
            else 10]
        hose_reach: Hydrant coverage radius (m). [above 0; by default the study's, else 150]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        hour: Hour. Demands, tanks, pumps and valves are those of a run at this hour. If empty, the
            start. [0 to 10,000]
        max_flow: Maximum flow to try (L/s). [above 0; by default 10000]
        threads: Threads. If empty, one per core. The results are the same. [a whole number, 1 to
            256]
        output_nodes: Fire flows.
        output_uncovered: Beyond reach.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        PASSING: Passes
        FAILING: Fails
        UNSOLVED: Did not converge
        UNCOVERED_AREA: Area beyond reach (ha)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def isolate_pipe(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    shutoffs: Layer | None = None,
    pipe: str | None = None,
    location: Point | None = None,
    stuck: str | None = None,
    valve_reach: float = 5.0,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    demand_model: Literal['stored', 'fixed', 'pressure-driven'] | None = None,
    no_supply_pressure: float | None = None,
    full_supply_pressure: float | None = None,
    hour: float | None = None,
    output_valves: FilePath | None = None,
    output_outage: FilePath | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_warnings: FilePath | None = None,
    output_customers: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Isolate a pipe.

    Gives the valves to close around a burst, all that loses water, downstream too, the demand and
    the people cut off, and the pressures elsewhere meanwhile.

    A pipe given by its id is taken to burst in its longest part between valves. Without a layer of
    isolation valves, the network's own valves are used. The panel does the same with a click on the
    map.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        shutoffs: Isolation valves. Points on or near pipes. A column named stuck marks those that
            cannot be closed.
        pipe: Id of the burst pipe.
        location: Place of the burst, instead of an id.
        stuck: Stuck valves, separated by commas.
        valve_reach: Maximum distance from a valve to its pipe (m). [above 0; by default 5]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        min_velocity: Minimum velocity (m/s). [0 or more; by default the study's, else 0.5]
        max_velocity: Maximum velocity (m/s). [above 0; by default the study's, else 1.5]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        demand_model: Demand model. [stored = As stored with the network; fixed = Demand-driven
            (fixed demands); pressure-driven = Pressure-driven; by default the study's, else stored]
        no_supply_pressure: Minimum pressure, at which a node gets nothing (m). [0 or more; by
            default the study's]
        full_supply_pressure: Required pressure, for the full demand (m). [0 or more; by default the
            study's]
        hour: Hour. Demands, tanks, pumps and valves are those of a run at this hour. If empty, the
            start. [0 to 10,000]
        output_valves: Isolation valves.
        output_outage: Without water.
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        output_customers: Customers cut off.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        VALVE_COUNT: Valves to close
        NODES_CUT: Nodes cut off
        DEMAND_CUT: Demand lost (L/s)
        PEOPLE_CUT: People cut off
        LOWEST_PRESSURE: Lowest pressure (m)
        CUSTOMERS_CUT: Customers cut off

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def rank_critical_pipes(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    shutoffs: Layer | None = None,
    valve_reach: float = 5.0,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    no_supply_pressure: float | None = None,
    full_supply_pressure: float | None = None,
    hour: float | None = None,
    threads: int | None = None,
    output_links: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_warnings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Rank critical pipes.

    Takes each pipe out of service in turn, and ranks the pipes by the demand that is then lost,
    with pressure-driven demand. With isolation valves, the whole segment between them goes out.

    It is a steady-state analysis, so a tank counts as a source however little it holds.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        shutoffs: Isolation valves. Points on or near pipes. A column named stuck marks those that
            cannot be closed.
        valve_reach: Maximum distance from a valve to its pipe (m). [above 0; by default 5]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        no_supply_pressure: Minimum pressure, at which a node gets nothing (m). [0 or more; by
            default the study's]
        full_supply_pressure: Required pressure, for the full demand (m). [0 or more; by default the
            study's]
        hour: Hour. Demands, tanks, pumps and valves are those of a run at this hour. If empty, the
            start. [0 to 10,000]
        threads: Threads. If empty, one per core. The results are the same. [a whole number, 1 to
            256]
        output_links: Critical pipes.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        GREATEST_LOSS: Maximum demand lost (L/s)
        CRITICAL: Outages that lose demand
        UNSOLVED: Did not converge

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def bill_of_quantities(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    catalogue: Layer,
    existing_field: str | None = None,
    currency: str | None = None,
    digging_price: float | None = None,
    bedding_price: float | None = None,
    backfill_price: float | None = None,
    road_price: float | None = None,
    items: Rows | None = None,
    fittings: float = 8.0,
    contingencies: float = 10.0,
    road_share: float = 100.0,
    trench_width: float = 0.6,
    trench_depth: float = 0.8,
    bed: float = 0.2,
    anode_price: float | None = None,
    current_density: float = 2.0,
    anode_output: float = 250.0,
    anode_life: float = 10.0,
    anode_capacity: float = 1100.0,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Bill of quantities.

    Measures pipes, excavation, sand bedding, backfill and road reinstatement by material and
    diameter, and prices them, with fittings, other items and contingencies. Steel pipes get
    sacrificial anodes.

    All prices are in one currency. An item without a price is measured, and left out of the total
    with a warning.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        catalogue: Price list. A table of diameters with a price per metre, and maybe a material and
            a roughness. [required]
        existing_field: Field that says yes for existing pipes.
        currency: Currency.
        digging_price: Excavation, per m³. [0 or more]
        bedding_price: Sand bedding, per m³. [0 or more]
        backfill_price: Backfill, per m³. [0 or more]
        road_price: Road reinstatement, per m². [0 or more]
        items: Other items, such as tanks and stations. [rows of: Item, Quantity, Unit price]
        fittings: Fittings (% of the pipes). [0 to 100; by default 8]
        contingencies: Contingencies (% of the works). [0 to 100; by default 10]
        road_share: Length under roads (%). [0 to 100; by default 100]
        trench_width: Trench width minus the diameter (m). [0 or more; by default 0.6]
        trench_depth: Trench depth minus the diameter (m). [0 or more; by default 0.8]
        bed: Thickness of the sand bedding (m). [0 or more; by default 0.2]
        anode_price: Price of an anode. [0 or more]
        current_density: Protection current (mA/m²). [0 or more; by default 2]
        anode_output: Output of an anode (mA). [above 0; by default 250]
        anode_life: Life of an anode (years). [above 0; by default 10]
        anode_capacity: Useful capacity of its metal (Ah/kg). [above 0; by default 1100]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        PIPE_LENGTH: Length (m)
        DIGGING: Excavation (m³)
        ANODES: Sacrificial anodes
        ANODE_MASS: Mass of an anode (kg)
        PIPE_COST: Cost of the pipes
        COST: Cost

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def borehole_duty(
    *,
    boreholes: Rows,
    curves: Rows,
    end_level: float,
    diameter: float | None = None,
    roughness: float | None = None,
    singular_losses: float = 15.0,
    temperature: float = 20.0,
    efficiency: float = 70.0,
    motor_margin: float = 15.0,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Boreholes on one collector.

    Finds each pump's duty point and each borehole's dynamic water level, with all pumps running and
    with each alone. It also gives the flows in the collector, and the motors.

    It warns of a pump that the others shut out, that leaves its curve, that is uncovered, or that
    draws more than its borehole gave in the pumping test.

    Args:
        boreholes: Boreholes. After the names: the ground level; the depth of the water at rest; the
            flow and drawdown of the pumping test; the pump's depth; the riser's diameter; the
            distance along the collector to the delivery; the branch's length and diameter; and the
            collector's diameter downstream. Diameters are inner ones. The last three may be empty:
            no branch, the riser's diameter, and that of the whole collector. [rows of: Borehole,
            Pump, Ground (m), Water at (m), Test (L/s), Drawdown (m), Pump at (m), Riser (mm),
            Distance (m), Branch (m), Branch (mm), Collector (mm); required]
        curves: Pump curves. A row per point. For each pump: one point, three from zero flow, or
            more. [rows of: Pump, Flow (L/s), Total head (m), Efficiency (%); required]
        end_level: Water level at the delivery (m). [-10,000 to 10,000; required]
        diameter: Inner diameter of the collector (mm). Wherever the table of boreholes gives none.
            [5 to 20,000]
        roughness: Roughness (mm). Of all the pipes. If empty, 0.1. [0 to 30]
        singular_losses: Minor losses (% of friction losses). [0 to 1,000; by default 15]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default 20]
        efficiency: Efficiency (%). For a curve that gives none. [5 to 100; by default 70]
        motor_margin: Margin of the motor (%). Over the most that its pump takes. [0 to 100; by
            default 15]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        DUTY_FLOW: Flow (L/s)
        POWER: Power (kW)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def pump_duty(
    *,
    curve: Rows | None = None,
    candidates: Layer | None = None,
    count: int = 1,
    arrangement: Literal['parallel', 'series'] = 'parallel',
    flow: float | None = None,
    pumping_hours: float = 24.0,
    length: float | None = None,
    diameter: float | None = None,
    static_head: float | None = None,
    start_level: float | None = None,
    end_level: float | None = None,
    head_loss: float | None = None,
    pumping_depth: float | None = None,
    riser_diameter: float | None = None,
    altitude: float | None = None,
    suction_head: float = 0.0,
    suction_loss: float = 0.0,
    npsh_required: float | None = None,
    efficiency: float = 70.0,
    npsh_margin: float = 0.5,
    suction_velocity: float = 1.5,
    sump_time: float = 15.0,
    pipes: Layer | None = None,
    raster: FilePath | None = None,
    nodes: Layer | None = None,
    reservoirs: Layer | None = None,
    reverse: bool = False,
    cover: float = 1.0,
    roughness: float | None = None,
    singular_losses: float = 15.0,
    temperature: float = 20.0,
    fields: FieldMapping | None = None,
    values: FieldMapping | None = None,
    assume: bool = False,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    tolerance: float | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    motor_margin: float = 15.0,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Pump duty point.

    Finds where one or several identical pumps meet the system curve. Type one curve, or give a
    table of candidates to rank: a row per point, with the pump's name, flow, head, and maybe
    efficiency and NPSH.

    With a design flow it compares throttling, shorter hours, lower speed and trimming. It also
    checks the NPSH, and sizes the suction pipe and the sump.

    Args:
        curve: Pump curve. One point, three from zero flow, or more. NPSHr is the NPSH required.
            [rows of: Flow (L/s), Total head (m), Efficiency (%), NPSHr (m)]
        candidates: Candidate pumps, instead of one curve.
        count: Pumps on duty. [a whole number, 1 to 30; by default 1]
        arrangement: Arrangement. [parallel = In parallel; series = In series; by default parallel]
        flow: Design flow (L/s). [above 0]
        pumping_hours: Pumping hours a day. [0.1 to 24; by default 24]
        length: Length (m). Instead of a route on the map. [0.01 to 10,000,000]
        diameter: Inner diameter (mm). If given, it replaces that of the route's pipes. [5 to
            20,000]
        static_head: Static head (m). If empty, it comes from the levels or from the route. [0 to
            10,000]
        start_level: Water level at the start (m). If empty, that of the reservoir or tank there,
            else the ground's. [-10,000 to 10,000]
        end_level: Water level at the end (m). If empty, that of the reservoir or tank there, else
            the ground's. [-10,000 to 10,000]
        head_loss: Head loss (m). At the design flow. If empty, it is computed. [0 or more]
        pumping_depth: In a borehole, depth of the pumping level (m). It is added to the static
            head, with the riser's losses. [0 to 5,000]
        riser_diameter: Inner diameter of the riser (mm). If empty, the main's. [5 to 5,000]
        altitude: Altitude (m). If empty, the level at the start. [-500 to 6,000]
        suction_head: Water above the pump's inlet (m). Negative for a suction lift. [-50 to 5,000;
            by default 0]
        suction_loss: Suction losses (m). For the NPSH only. [0 or more; by default 0]
        npsh_required: NPSH required (m). For a curve that gives none. [above 0]
        efficiency: Efficiency (%). For a curve that gives none. [5 to 100; by default 70]
        npsh_margin: NPSH margin (m). [0 or more; by default 0.5]
        suction_velocity: Maximum suction velocity (m/s). [above 0; by default 1.5]
        sump_time: Pumping that the sump holds (minutes). [above 0; by default 15]
        pipes: Route. A line, or the selected pipes of one main, end to end.
        raster: Elevation raster.
        nodes: Nodes. They give the ground where no raster or Z value does, and the tanks' water
            levels.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        reverse: Reverse the route. Pumped water is taken to start at the lower end, and other water
            at the higher.
        cover: Depth of the pipe's axis (m). [0 to 50; by default 1]
        roughness: Roughness (mm). If empty, the pipes' own, else 0.1. [0 to 30]
        singular_losses: Minor losses (% of friction losses). [0 to 1,000; by default 15]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default 20]
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit]
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning]
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        motor_margin: Margin of the motor (%). Over the most that its pump takes. [0 to 100; by
            default 15]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        DUTY_FLOW: Flow (L/s)
        TOTAL_HEAD: Total head (m)
        DUTY_EFFICIENCY: Efficiency (%)
        POWER: Power (kW)
        DAILY_ENERGY: Energy a day (kWh)
        STANDBY: Standby pumps
        NPSH_AVAILABLE: NPSH available (m)
        NPSH_SPARE: NPSH to spare (m)
        SUCTION_BORE: Minimum suction diameter (mm)
        SUCTION_DIAMETER: Suction pipe (mm)
        SUMP_VOLUME: Sump (m³)
        MOTOR_RATING: Standard motor (kW)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def review_design(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    max_velocity: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    hydrants: Layer | None = None,
    fire_flow: float | None = None,
    residual: float | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    output_findings: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Review a design.

    Judges any network under every load case: the peak hour with the tanks at their lowest; rest,
    against the maximum pressure and each pipe's class; a fire at each hydrant; and the peak day,
    repeated until the tanks are steady.

    It gives each criterion's worst place, value and margin, maps the failures with the usual
    remedy, and says what it could not check. Surge is left to “Water hammer”.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        max_velocity: Maximum velocity (m/s). Often 1.5. If empty, there is no limit. [above 0; by
            default the study's]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        hydrants: Hydrants. Points, each taken at the nearest junction; or a table of node ids. [by
            default the study's]
        fire_flow: Fire flow (L/s). [above 0; by default the study's, else 17]
        residual: Minimum residual pressure during a fire (m). [0 or more; by default the study's,
            else 10]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        output_findings: Failures of the review. A point for each feature and criterion that it
            fails, with the usual remedy.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        FAILURES: Failures of the review

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def size_by_velocity(
    *,
    flow: float,
    velocity: float = 1.0,
    catalogue: Layer | None = None,
    fields: FieldMapping | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Size a pipe by its velocity.

    Gives the smallest size in which a flow keeps to a velocity. It needs no length and no head, and
    so checks neither the head loss nor the pressure class.

    The standard sizes are those of iron and steel. For plastic pipe, whose inner diameter is well
    under its nominal one, give a price list.

    Args:
        flow: Flow (L/s). [above 0; required]
        velocity: Maximum velocity (m/s). [above 0; by default 1]
        catalogue: Price list. The sizes to choose from. If empty, the standard ones.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        MINIMUM_DIAMETER: Minimum inner diameter (mm)
        NOMINAL_DIAMETER: Next nominal size (mm)
        MAIN_DIAMETER: Inner diameter (mm)
        MAIN_VELOCITY: Velocity (m/s)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def size_gravity_main(
    *,
    flow: float,
    length: float | None = None,
    static_head: float | None = None,
    start_level: float | None = None,
    end_level: float | None = None,
    pressure_class: float = 10.0,
    catalogue: Layer | None = None,
    pipes: Layer | None = None,
    raster: FilePath | None = None,
    nodes: Layer | None = None,
    reservoirs: Layer | None = None,
    reverse: bool = False,
    cover: float = 1.0,
    roughness: float | None = None,
    singular_losses: float = 15.0,
    temperature: float = 20.0,
    fields: FieldMapping | None = None,
    values: FieldMapping | None = None,
    assume: bool = False,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    tolerance: float | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    drawdown: float = 0.0,
    submerged: bool = False,
    relief: float = 0.5,
    surge: float = 0.0,
    output_route: FilePath | None = None,
    output_fittings: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Size a gravity main.

    Gives the smallest diameter whose loss fits the head available, and the two in series that use
    it all. The sizes are those of a price list, in a class that holds the static head, else the
    standard ones.

    Along a route the size also keeps every high point under pressure. It gives the pressure class,
    warns where the hydraulic grade line cuts the ground, and places and sizes break-pressure tanks
    where the static head passes the class.

    Args:
        flow: Flow (L/s). [above 0; required]
        length: Length (m). Instead of a route on the map. [0.01 to 10,000,000]
        static_head: Static head (m). If empty, it comes from the levels or from the route. [0 to
            10,000]
        start_level: Water level at the start (m). If empty, that of the reservoir or tank there,
            else the ground's. [-10,000 to 10,000]
        end_level: Water level at the end (m). If empty, that of the reservoir or tank there, else
            the ground's. [-10,000 to 10,000]
        pressure_class: Pressure class (bar). [1 to 400; by default 10]
        catalogue: Price list. A table of diameters with a price per metre, and maybe a material and
            a roughness.
        pipes: Route. A line, or the selected pipes of one main, end to end.
        raster: Elevation raster.
        nodes: Nodes. They give the ground where no raster or Z value does, and the tanks' water
            levels.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        reverse: Reverse the route. Pumped water is taken to start at the lower end, and other water
            at the higher.
        cover: Depth of the pipe's axis (m). [0 to 50; by default 1]
        roughness: Roughness (mm). If empty, the pipes' own, else 0.1. [0 to 30]
        singular_losses: Minor losses (% of friction losses). [0 to 1,000; by default 15]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default 20]
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit]
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning]
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        drawdown: Drawdown at the start (m). [0 or more; by default 0]
        submerged: The disc valves are submerged, not hooded.
        relief: Minimum rise or dip that gets a fitting (m). [above 0; by default 0.5]
        surge: Margin for surge (m). The class must hold this much more than the steady pressure. [0
            to 10,000; by default 0]
        output_route: Pressures along the route.
        output_fittings: Proposed fittings.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        MAIN_DIAMETER: Inner diameter (mm)
        MAIN_VELOCITY: Velocity (m/s)
        MAIN_NOMINAL: Nominal diameter (mm)
        MAIN_CLASS: Pressure class (bar)
        MAIN_LOSS: Head loss (m)
        EXCESS_HEAD: Excess head (m)
        SMALLER_DIAMETER: Smaller diameter, in series (mm)
        SMALLER_LENGTH: Its length (m)
        CLASS_NEEDED: Highest class needed (bar)
        BREAK_TANKS: Break-pressure tanks

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def size_pipes(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    catalogue: Layer,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    storeys: int | None = None,
    max_velocity: float | None = None,
    existing_field: str | None = None,
    hydrants: Layer | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    fire_flow: float | None = None,
    residual: float | None = None,
    design_flow: bool = False,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    hour: float | None = None,
    time_limit: float = 55.0,
    tries: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    reinforce: Literal['keep', 'parallel', 'replace'] = 'keep',
    route_share: float | None = None,
    output_nodes: FilePath | None = None,
    output_links: FilePath | None = None,
    output: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_warnings: FilePath | None = None,
    output_findings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Size pipes.

    Chooses from a price list the cheapest diameters and classes that give every junction its
    minimum pressure at the peak, keep under the maximum velocity, meet a fire at each hydrant,
    refill the tanks and hold the pressure at rest. The pipes' own diameters are ignored, unless
    they are marked as existing; those may be reinforced.

    A branched network gets the exact optimum. A looped one is searched until nothing improves or
    time is up; Cancel keeps the best design so far. It ends with the review. Low velocities are
    shown, not prevented.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        catalogue: Price list. A table of diameters with a price per metre, and maybe a material and
            a roughness. [required]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        max_velocity: Maximum velocity (m/s). Often 1.5. If empty, there is no limit. [above 0; by
            default the study's]
        existing_field: Field that says yes for existing pipes.
        hydrants: Hydrants. Points, each taken at the nearest junction; or a table of node ids. [by
            default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        fire_flow: Fire flow (L/s). [above 0; by default the study's, else 17]
        residual: Minimum residual pressure during a fire (m). [0 or more; by default the study's,
            else 10]
        design_flow: Size a branched network for Qt + 0.55 Qr.
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        min_velocity: Minimum velocity (m/s). [0 or more; by default the study's, else 0.5]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        hour: Hour. Demands, pumps and valves are those of a run at this hour. If empty, the peak.
            [0 to 10,000]
        time_limit: Time limit (s). [above 0; by default 55]
        tries: Tries. A set amount of work, which gives the same design on every run. [a whole
            number, 1 or more]
        seed: Seed. [a whole number, 0 or more; by default 0]
        threads: Threads. If empty, one per core. The results are the same. [a whole number, 1 to
            256]
        reinforce: Existing pipes. To reinforce with no field for existing pipes, every pipe that
            has a diameter is one. [keep = Keep them as they are; parallel = Keep them, or lay a
            parallel pipe; replace = Keep them, or replace them; by default keep]
        route_share: Share of Qr in a branch's design flow. Instead of 0.55. With 1, branches are
            sized for Qt + Qr. [0.5 to 1]
        output_nodes: Nodes.
        output_links: Links.
        output: Everything in one GeoPackage. [.gpkg]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        output_findings: Failures of the review. A point for each feature and criterion that it
            fails, with the usual remedy.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        COST: Cost
        TRIES_DONE: Tries
        FAILURES: Failures of the review

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def size_rising_main(
    *,
    flow: float,
    length: float | None = None,
    static_head: float | None = None,
    start_level: float | None = None,
    end_level: float | None = None,
    catalogue: Layer | None = None,
    prices: Rows | None = None,
    station_price: float = 0.0,
    energy_price: float | None = None,
    tariff: Rows | None = None,
    fixed_charge: float | None = None,
    power_charge: float | None = None,
    pumping_hours: float = 24.0,
    efficiency: float = 70.0,
    interest: float = 8.0,
    lifetime: float = 50.0,
    pipes: Layer | None = None,
    raster: FilePath | None = None,
    nodes: Layer | None = None,
    reservoirs: Layer | None = None,
    reverse: bool = False,
    cover: float = 1.0,
    roughness: float | None = None,
    singular_losses: float = 15.0,
    temperature: float = 20.0,
    fields: FieldMapping | None = None,
    values: FieldMapping | None = None,
    assume: bool = False,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    tolerance: float | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    relief: float = 0.5,
    surge: float = 0.0,
    motor_margin: float = 15.0,
    output_fittings: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Size a rising main.

    Compares the sizes around Bonnin's and Bresse's diameters by their annual cost: the pipe and the
    station as annuities, and the energy. The cheapest whose class holds the pumping pressure is
    marked.

    The flow is the one pumped. With a tariff, the pumps run in its cheapest periods.

    Args:
        flow: Flow (L/s). [above 0; required]
        length: Length (m). Instead of a route on the map. [0.01 to 10,000,000]
        static_head: Static head (m). If empty, it comes from the levels or from the route. [0 to
            10,000]
        start_level: Water level at the start (m). If empty, that of the reservoir or tank there,
            else the ground's. [-10,000 to 10,000]
        end_level: Water level at the end (m). If empty, that of the reservoir or tank there, else
            the ground's. [-10,000 to 10,000]
        catalogue: Price list. A table of diameters with a price per metre, and maybe a material and
            a roughness.
        prices: Prices, instead of a list. [rows of: Inner Ø (mm), Price per metre, Station, per kW]
        station_price: Station, per kW. For the sizes that have no such price. [0 or more; by
            default 0]
        energy_price: Price per kWh. [0 or more]
        tariff: Tariff periods, instead of one price. [rows of: Hours a day, Price per kWh]
        fixed_charge: Fixed charge, per month. [0 or more]
        power_charge: Power charge, per kW and month. On the power drawn. Add up the tariff's
            charges for subscribed and for drawn power. [0 or more]
        pumping_hours: Pumping hours a day. [0.1 to 24; by default 24]
        efficiency: Efficiency (%). [5 to 100; by default 70]
        interest: Interest (% a year). [0 to 100; by default 8]
        lifetime: Lifetime (years). [1 to 500; by default 50]
        pipes: Route. A line, or the selected pipes of one main, end to end.
        raster: Elevation raster.
        nodes: Nodes. They give the ground where no raster or Z value does, and the tanks' water
            levels.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        reverse: Reverse the route. Pumped water is taken to start at the lower end, and other water
            at the higher.
        cover: Depth of the pipe's axis (m). [0 to 50; by default 1]
        roughness: Roughness (mm). If empty, the pipes' own, else 0.1. [0 to 30]
        singular_losses: Minor losses (% of friction losses). [0 to 1,000; by default 15]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default 20]
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit]
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning]
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        relief: Minimum rise or dip that gets a fitting (m). [above 0; by default 0.5]
        surge: Margin for surge (m). The class must hold this much more than the steady pressure. [0
            to 10,000; by default 0]
        motor_margin: Margin of the motor (%). Over the most that its pump takes. [0 to 100; by
            default 15]
        output_fittings: Proposed fittings.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        MAIN_DIAMETER: Inner diameter (mm)
        MAIN_VELOCITY: Velocity (m/s)
        MAIN_NOMINAL: Nominal diameter (mm)
        MAIN_CLASS: Pressure class (bar)
        CLASS_NEEDED: Highest class needed (bar)
        HIGHEST_PRESSURE: Highest pressure (m)
        TOTAL_HEAD: Total head (m)
        POWER: Power (kW)
        YEARLY_COST: Annual cost
        BONNIN: Bonnin's diameter (mm)
        BRESSE: Bresse's diameter (mm)
        MOTOR_RATING: Standard motor (kW)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def size_tank(
    network: FilePath | Network | None = None,
    *,
    daily_volume: float,
    pumping_hours: float = 24.0,
    pumping_start: float = 0.0,
    outflow: Sequence[float] | float | str | None = None,
    inflow: Sequence[float] | float | str | None = None,
    fire_reserve: float | None = None,
    cells: int = 2,
    depth: float = 4.0,
    cell_volumes: Sequence[float] | float | str | None = None,
    min_pressure: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    ground_level: float | None = None,
    head_loss: float | None = None,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    tank: str | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    hydrants: Layer | None = None,
    fire_flow: float | None = None,
    residual: float | None = None,
    max_pressure: float | None = None,
    max_velocity: float | None = None,
    output_chart: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_findings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Size a tank.

    Gives the volume that balances a day's inflow and outflow, adds the fire reserve, and chooses
    standard round cells.

    With a network, it also gives the floor level at which every junction has its minimum pressure
    at the peak and in each fire, and ends with the review of the network with that tank. Without
    one, give the worst point's ground level and the head loss.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        daily_volume: Peak day (m³/d). [above 0; required]
        pumping_hours: Pumping hours a day. [0.1 to 24; by default 24]
        pumping_start: Hour at which pumping starts. [0 to 24; by default 0]
        outflow: Hourly outflow. 24 proportions from midnight. If empty, the network's patterns,
            else the built-in one. [0 or more]
        inflow: Hourly inflow. 24 proportions from midnight, instead of pumping hours. [0 or more]
        fire_reserve: Fire reserve (m³). [0 or more; by default the study's, else 120]
        cells: Minimum number of cells. [a whole number, 1 or more; by default 2]
        depth: Water depth (m). [above 0; by default 4]
        cell_volumes: Standard volumes (m³). If empty, 25 to 10,000. [above 0]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        ground_level: Ground level of the worst point (m).
        head_loss: Head loss (m). [0 or more]
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        tank: The tank's node. Needed where the network has several sources.
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        hydrants: Hydrants. Points, each taken at the nearest junction; or a table of node ids. [by
            default the study's]
        fire_flow: Fire flow (L/s). [above 0; by default the study's, else 17]
        residual: Minimum residual pressure during a fire (m). [0 or more; by default the study's,
            else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        max_velocity: Maximum velocity (m/s). Often 1.5. If empty, there is no limit. [above 0; by
            default the study's]
        output_chart: Drawing. [.pdf, .svg, .png]
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_findings: Failures of the review. A point for each feature and criterion that it
            fails, with the usual remedy.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        BALANCING_VOLUME: Balancing volume (m³)
        VOLUME: With the fire reserve (m³)
        CELL_COUNT: Cells
        CELL_VOLUME: Volume of a cell (m³)
        CELL_DIAMETER: Diameter of a cell (m)
        FLOOR_LEVEL: Floor level (m)
        TOP_LEVEL: Top water level (m)
        FAILURES: Failures of the review

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def thrust_blocks(
    network: FilePath | Network | None = None,
    *,
    test_pressure: float,
    soil_pressure: float,
    fitting_list: Rows | None = None,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    min_angle: float = 5.0,
    output_blocks: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Thrust blocks.

    Gives the thrust on each bend, tee, end, reducer and closed valve at the test pressure, and the
    area of soil that its block must bear on.

    Type the fittings, or give a network or the line of one main: its fittings are then found from
    the drawing, and mapped.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        test_pressure: Test pressure (bar). At the lowest point. It must be above any pressure in
            service, surge included. [0.1 to 400; required]
        soil_pressure: Allowed soil pressure (kPa). Sideways, with its safety factor. Roughly 50 in
            soft clay, 100 in sand, and 150 in sand and gravel. [5 to 5,000; required]
        fitting_list: Typed fittings. Each is a bend, tee, end, reducer or valve, with its outer
            diameter and the angle that a bend turns. The other diameter is a tee's branch, or a
            reducer's second end. The test pressure may be left empty. [rows of: Fitting, Outer Ø
            (mm), Angle (°), Other Ø (mm), Test (bar)]
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        min_angle: Minimum turn that gets a block (°). [0.1 to 90; by default 5]
        output_blocks: Thrust blocks.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        BLOCKS: Thrust blocks
        THRUST: Maximum thrust (kN)
        BEARING_AREA: Maximum bearing area (m²)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def water_hammer(
    *,
    event: Literal['valve-closure', 'pump-trip'] = 'valve-closure',
    flow: float,
    length: float | None = None,
    diameter: float | None = None,
    static_head: float | None = None,
    head_loss: float | None = None,
    wave_speed: float | None = None,
    material: Literal['auto', 'steel', 'ductile-iron', 'cast-iron', 'asbestos-cement', 'concrete', 'pvc', 'hdpe'] = 'auto',
    wall: float | None = None,
    closing_time: float | None = None,
    air_volume: float | None = None,
    nozzle_out: float | None = None,
    nozzle_in: float | None = None,
    nozzle_diameter: float | None = None,
    pressure_class: float = 10.0,
    lowest_allowed: float = 0.0,
    pipes: Layer | None = None,
    raster: FilePath | None = None,
    nodes: Layer | None = None,
    reservoirs: Layer | None = None,
    reverse: bool = False,
    cover: float = 1.0,
    roughness: float | None = None,
    singular_losses: float = 15.0,
    temperature: float = 20.0,
    fields: FieldMapping | None = None,
    values: FieldMapping | None = None,
    assume: bool = False,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    tolerance: float | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    exponent: float = 1.4,
    atmosphere: float = 10.0,
    modulus: float | None = None,
    restraint: float = 1.0,
    allievi: bool = False,
    reaches: int | None = None,
    vessel_diameter: float | None = None,
    output_route: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    tables: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Water hammer.

    Follows a valve's closure or a pump's trip by the method of characteristics, and draws the
    highest and lowest heads along the main. It also finds the shortest closing time, or the
    smallest air vessel, that keeps the whole profile within its limits.

    Heads are gauge. Cavities are not modelled: once the water reaches vapour pressure, later values
    are not to be trusted.

    Args:
        event: Event. [valve-closure = Valve closure; pump-trip = Pump trip; by default valve-
            closure]
        flow: Flow (L/s). [above 0; required]
        length: Length (m). Instead of a route on the map. [0.01 to 10,000,000]
        diameter: Inner diameter (mm). If given, it replaces that of the route's pipes. [5 to
            20,000]
        static_head: Static head (m). The reservoir's level over the valve or the pump. If empty,
            the route gives it. [0 to 10,000]
        head_loss: Head loss (m). In steady state. If empty, it is computed. [0 or more]
        wave_speed: Wave speed (m/s). If empty, the material and the wall give it. [10 to 2,000]
        material: Material. [auto = That of the route's pipes; steel = Steel; ductile-iron = Ductile
            iron; cast-iron = Cast iron; asbestos-cement = Asbestos cement; concrete = Concrete; pvc
            = PVC; hdpe = HDPE; by default auto]
        wall: Wall thickness (mm). [above 0]
        closing_time: Closing time (s). If empty, the valve shuts at once. [0 or more]
        air_volume: Initial air volume in the vessel (m³). If empty, there is no vessel. [0 or more]
        nozzle_out: Nozzle loss outward (m per V²). V is the velocity in the main. If empty, the
            nozzle's diameter gives it. [0 or more]
        nozzle_in: Nozzle loss inward (m per V²). V is the velocity in the main. If empty, the
            nozzle's diameter gives it. [0 or more]
        nozzle_diameter: Nozzle diameter (mm). A sharp-edged orifice. Without it or a loss, the
            vessel has no nozzle. [1 to 20,000]
        pressure_class: Pressure class (bar). For pipes that have no class of their own. [1 to 400;
            by default 10]
        lowest_allowed: Minimum pressure allowed in a surge (m). [-10 to 1,000; by default 0]
        pipes: Route. A line, or the selected pipes of one main, end to end.
        raster: Elevation raster.
        nodes: Nodes. They give the ground where no raster or Z value does, and the tanks' water
            levels.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        reverse: Reverse the route. Pumped water is taken to start at the lower end, and other water
            at the higher.
        cover: Depth of the pipe's axis (m). [0 to 50; by default 1]
        roughness: Roughness (mm). If empty, the pipes' own, else 0.1. [0 to 30]
        singular_losses: Minor losses (% of friction losses). [0 to 1,000; by default 15]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default 20]
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit]
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning]
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        exponent: Polytropic exponent of the air. [1 to 1.7; by default 1.4]
        atmosphere: Atmospheric pressure (m of water). [4 to 12; by default 10]
        modulus: Young's modulus (GPa). If empty, the material's. [above 0]
        restraint: Restraint coefficient. [0.1 to 2; by default 1]
        allievi: Use Allievi's form of the wave speed.
        reaches: Reaches. If empty, up to 200. [a whole number, 2 to 100,000]
        vessel_diameter: Inner diameter of the vessel (m). If empty, about half its height. [0.05 to
            10]
        output_route: Pressures along the route.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        MAX_HEAD: Highest head at the valve or pump (m)
        MIN_HEAD: Lowest head there (m)
        MIN_HEAD_IGNORING_VAPOUR: The same, if water could not boil (m)
        HIGHEST_PRESSURE: Highest pressure in the case given (m)
        LOWEST_PRESSURE: Lowest pressure in the case given (m)
        CLASS_NEEDED: Class needed in the case given (bar)
        SURGE_MARGIN: Margin for surge in the case given (m)
        SEPARATES: The column separates (1 for yes)
        MEAN_WAVE_SPEED: Wave speed (m/s)
        ROUND_TRIP: Round trip of the wave, 2L/a (s)
        JOUKOWSKY: Joukowsky's surge (m)
        MICHAUD: Michaud's surge (m)
        MAX_AIR_VOLUME: Maximum volume of air (m³)
        VESSEL_VOLUME: Volume of the vessel given (m³)
        SAFE_CLOSING_TIME: Shortest safe closing time (s)
        SAFE_AIR_VOLUME: Minimum safe volume of air (m³)
        SAFE_VESSEL_VOLUME: Smallest safe vessel (m³)
        SAFE_HIGHEST_PRESSURE: Highest pressure with the safe time or vessel (m)
        SAFE_CLASS_NEEDED: Class needed with the safe time or vessel (bar)

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def profile(
    network: FilePath | Network | None = None,
    *,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    path: str,
    cover: float = 1.0,
    relief: float = 0.5,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    peak_factor: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    hour: float | None = None,
    output: FilePath | None = None,
    output_fittings: FilePath | None = None,
    output_note: FilePath | None = None,
    output_workbook: FilePath | None = None,
    output_warnings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Longitudinal profile.

    Solves the network, and draws the ground, the pipe, the static line and the hydraulic grade line
    (HGL) along the shortest path through the nodes that you name, over the usual band of figures.
    It proposes air valves at the high points and washouts at the low ones.

    Without a raster or Z values, the ground runs straight from node to node.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer. [required]
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        path: Nodes of the path, such as R-1, J-20. [required]
        cover: Depth of the pipe's axis (m). [0 to 50; by default 1]
        relief: Minimum rise or dip that gets a fitting (m). [above 0; by default 0.5]
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        hour: Hour. Demands, tanks, pumps and valves are those of a run at this hour. If empty, the
            start. [0 to 10,000]
        output: Drawing. [.pdf, .svg, .png]
        output_fittings: Proposed fittings.
        output_note: Calculation note. [.html, .htm]
        output_workbook: Workbook. [.xlsx, .csv]
        output_warnings: Hydraulic warnings. The features that EPANET warns of. A temporary layer is
            opened only if there are any.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        PATH_LENGTH: Length (m)
        AIR_VALVES: Air valves
        WASHOUTS: Washouts

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """

def report(
    network: FilePath | Network | None = None,
    *,
    title: str | None = None,
    network_file: FilePath | None = None,
    nodes: Layer | None = None,
    pipes: Layer | None = None,
    reservoirs: Layer | None = None,
    tanks: Layer | None = None,
    pumps: Layer | None = None,
    valves: Layer | None = None,
    raster: FilePath | None = None,
    assume: bool = False,
    values: FieldMapping | None = None,
    tables: FilePath | None = None,
    fields: FieldMapping | None = None,
    headloss: Literal['auto', 'hazen-williams', 'darcy-weisbach', 'chezy-manning'] | None = None,
    diameters: Literal['auto', 'inner', 'nominal'] | None = None,
    pipe_catalogue: Layer | None = None,
    default_diameter: float | None = None,
    tolerance: float | None = None,
    drop_abandoned: bool | None = None,
    drop_service_lines: bool | None = None,
    crs: Crs | None = None,
    decimal: Literal['auto', 'point', 'comma'] | None = None,
    encoding: str | None = None,
    notes: Sequence[FilePath] | None = None,
    zones: Layer | None = None,
    customers: Layer | None = None,
    total_demand: float | None = None,
    allowance: float | None = None,
    allocation: Literal['auto', 'table', 'bisector', 'length', 'customers'] | None = None,
    facilities: Layer | None = None,
    barriers: Layer | None = None,
    customer_reach: float | None = None,
    keep_demands: bool | None = None,
    demand_kind: Literal['auto', 'average-day', 'peak-day', 'peak-hour'] | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    storeys: int | None = None,
    pressure_field: str | None = None,
    storeys_field: str | None = None,
    transit_pressure: float | None = None,
    peak_factor: float | None = None,
    duration: float | None = None,
    singular_losses: float | None = None,
    temperature: float | None = None,
    demand_model: Literal['stored', 'fixed', 'pressure-driven'] | None = None,
    no_supply_pressure: float | None = None,
    full_supply_pressure: float | None = None,
    report_step: float | None = None,
    pattern: str | None = None,
    quality: Literal['stored', 'none', 'age', 'chemical', 'trace'] | None = None,
    trace_node: str | None = None,
    chlorine: float | None = None,
    bulk_reaction: float | None = None,
    hydrants: Layer | None = None,
    fire_flow: float | None = None,
    residual: float | None = None,
    output: FilePath,
    output_workbook: FilePath | None = None,
    output_findings: FilePath | None = None,
    forget: str | None = None,
    study: FilePath | None = None,
    scenario: str | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Report.

    Writes one HTML file, to read or print in any browser: the map, the assumptions, the limit
    violations, the demands, and the node and pipe tables. The calculation notes of Seguia's other
    tools become its chapters: those given, in their order, else those of the study. One whose
    inputs have changed since is marked as out of date.

    The network is solved afresh, so the figures always match the layers. A steady state is that of
    the highest demand. The report ends with the review. The workbook holds the same tables.

    Args:
        network: A GeoPackage, an EPANET file or a Network, instead of the layers.
        title: Title.
        network_file: File that holds the layers. A GeoPackage, a ZIP, a KML or an EPANET file,
            instead of the layers. They are found in it by their names, fields and geometry.
        nodes: Nodes. Points or a table, with elevations. Without them, nodes are created where
            pipes end.
        pipes: Pipes. Lines or a table, with diameters; or Seguia's links layer.
        reservoirs: Reservoirs. Sources at a fixed water level, unless they are among the nodes.
        tanks: Tanks.
        pumps: Pumps. Lines, or points on a pipe.
        valves: Valves. Lines, or points on a pipe.
        raster: Elevation raster. Ground levels for the nodes and customers that have none.
        assume: Assume the proposed answers. Takes the proposed answer to each open question. The
            result is marked as a draft.
        values: Meanings of values. What a word in a column means, such as STATUS, PROPOSED,
            planned. Each question names the row that answers it. An empty word stands for empty
            cells. [rows of: Field, Word, Meaning; by default the study's]
        tables: Study to read. A GeoPackage with criteria, patterns, curves and controls. By
            default, the one that the nodes come from. It is not changed.
        fields: Field mapping. Overrides what is recognised. A field is written like diam_mm or
            pipes.diam_mm. The column “-” means none. [rows of: Field, Column, Unit; by default the
            study's]
        headloss: Head-loss formula. [auto = The one that the roughness suits; hazen-williams =
            Hazen-Williams; darcy-weisbach = Darcy-Weisbach; chezy-manning = Chezy-Manning; by
            default the study's, else auto]
        diameters: Diameters. [auto = As the names and values show; inner = Inner; nominal = Nominal
            (outer, for plastics); by default the study's, else auto]
        pipe_catalogue: Pipe catalogue. A table of material, nominal_mm, pn and diam_mm, instead of
            the built-in one. [by default the study's]
        default_diameter: Diameter of pipes that have none (mm). [above 0; by default the study's]
        tolerance: Tolerance (m). Loose pipe ends are joined to what lies within it. [0 or more; by
            default the study's, else 0.5]
        drop_abandoned: Leave out abandoned pipes. [by default the study's]
        drop_service_lines: Leave out service lines. [by default the study's]
        crs: CRS of layers that state none. [by default the study's]
        decimal: Decimal separator. [auto = As the values show; point = Point; comma = Comma; by
            default the study's, else auto]
        encoding: Encoding of text files. For a file that states none, such as cp1256. [by default
            the study's]
        notes: Calculation notes to include. If empty, those of the study.
        zones: Population zones, or boundary. Polygons with a demand, a population or a density.
            With none of these, the total demand is spread over them. [by default the study's]
        customers: Customers. Meters, addresses or buildings, with a volume, a head count, a
            category or nothing. Each goes to the nearest distribution pipe. [by default the
            study's]
        total_demand: Total demand (L/s). If given, the zones' or the customers' values serve only
            as proportions. [0 or more; by default the study's]
        allowance: Per-capita demand (L per person and day). Turns population into demand when no
            total is given. [above 0; by default the study's, else 150]
        allocation: Allocation. Automatic is by customer if there are any, bisector with zones,
            length with only a total, and else the table. [auto = Automatic; table = The table's
            demands; bisector = Bisector; length = Pipe length; customers = Customers; by default
            the study's, else auto]
        facilities: Facilities. Points with a demand, which comes on top of the rest. [by default
            the study's]
        barriers: Barriers. Rivers, or the edges of pressure zones, which the bisector's cells do
            not cross. [by default the study's]
        customer_reach: Maximum distance from a customer to a pipe (m). [above 0; by default the
            study's, else 100]
        keep_demands: Add to the nodes' own demands. [by default the study's]
        demand_kind: Kind of demand. What the demands of a table, a total, zones or facilities are.
            A population gives an average day, and the zones of “Water demand” a peak hour, whatever
            is stated here. [auto = Not stated; average-day = Average day; peak-day = Peak day;
            peak-hour = Peak hour; by default the study's, else auto]
        min_pressure: Minimum pressure (m). [0 or more; by default the study's, else 10]
        max_pressure: Maximum pressure (m). [above 0; by default the study's, else 40]
        min_velocity: Minimum velocity (m/s). [0 or more; by default the study's, else 0.5]
        max_velocity: Maximum velocity (m/s). [above 0; by default the study's, else 1.5]
        storeys: Upper floors, instead of a pressure. 0 for a ground floor only, which needs 8 m. [a
            whole number, 0 or more; by default the study's]
        pressure_field: Field with a node's minimum pressure (m). [by default the study's]
        storeys_field: Field with a node's upper floors. [by default the study's]
        transit_pressure: Minimum pressure where nobody is served (m). For junctions whose serves
            field says no. If empty, the common minimum; 0 in sizing. [0 or more; by default the
            study's]
        peak_factor: Peak factor. Multiplies every demand. By default as stored with the network,
            else 1. [0 or more; by default the study's]
        duration: Duration (h). 0 for steady state, more for an extended-period simulation. By
            default as stored with the network, else 0. [0 or more; by default the study's]
        singular_losses: Minor losses (% of friction losses). [0 or more; by default the study's]
        temperature: Water temperature (°C). Sets the viscosity, for Darcy-Weisbach. [0 to 100; by
            default the study's]
        demand_model: Demand model. [stored = As stored with the network; fixed = Demand-driven
            (fixed demands); pressure-driven = Pressure-driven; by default the study's, else stored]
        no_supply_pressure: Minimum pressure, at which a node gets nothing (m). [0 or more; by
            default the study's]
        full_supply_pressure: Required pressure, for the full demand (m). [0 or more; by default the
            study's]
        report_step: Report step (h). [above 0; by default the study's]
        pattern: Demand pattern. For demands without their own. “daily” is built in. [by default the
            study's]
        quality: Water quality. [stored = As stored with the network; none = None; age = Water age;
            chemical = Chlorine; trace = Source tracing; by default the study's, else stored]
        trace_node: Node whose water is traced. [by default the study's]
        chlorine: Chlorine in reservoirs and tanks (mg/L). [0 or more; by default the study's]
        bulk_reaction: Bulk reaction (per day). Negative for decay, such as -0.5. [by default the
            study's]
        hydrants: Hydrants. Points, each taken at the nearest junction; or a table of node ids. [by
            default the study's]
        fire_flow: Fire flow (L/s). [above 0; by default the study's, else 17]
        residual: Minimum residual pressure during a fire (m). [0 or more; by default the study's,
            else 10]
        output: Report. [.html, .htm; required]
        output_workbook: Workbook. [.xlsx, .csv]
        output_findings: Failures of the review. A point for each feature and criterion that it
            fails, with the usual remedy.
        forget: Settings of the study to forget. Such as total_demand, hydrants; or all.
        study: Study to keep up to date. A GeoPackage, made if there is none. The run takes from it
            what is left empty here, and leaves in it the criteria, demand settings and answers
            given here, and its note.
        scenario: Scenario. The name of one of the study's scenarios. If empty, the base network.
        progress: Receives the fraction done. It may raise Cancelled to stop the run.

    Returns:
        Outcome: The files written and any numbers below, by name; see its attributes too.
        FAILURES: Failures of the review

    Raises:
        DataError: The inputs are refused, for all the reasons in its problems.
    """
