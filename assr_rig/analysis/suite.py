"""Runs a protocol's `analyses:` list."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from assr_rig.analysis.plugin_analyses import run_plugin_analysis
from assr_rig.analysis.registry import ANALYSES, AnalysisInput
from assr_rig.errors import InputError
from assr_rig.installed import is_shipped
from assr_rig.progress import part_of
from assr_rig.protocol.analyses import AnalysisSettings, UninstalledAnalysis
from assr_rig.protocol.factor_units import factor_units
from assr_rig.results.sweep_count import SweepCount
from assr_rig.results.table import Row, Table
from assr_rig.results.units import split_unit
from assr_rig.storage.table_files import replace_tables
from assr_rig.storage.tables import store_tables

_FIELD_UNITS = {"nV": "fT", "µV": "pT", "µV²": "pT²"}


@dataclass
class Analysed:
    tables: list[Table] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    counts: list[SweepCount] = field(default_factory=list)


def run_analyses(source: AnalysisInput) -> Analysed:
    """An analysis that cannot be done does not stop the others."""
    analysed = Analysed()
    wanted = source.protocol.analyses
    units = factor_units(source.protocol)
    magnetic = source.trials is not None and source.trials.recordings[0].magnetic
    for number, settings in enumerate(wanted):
        name = settings.table_name
        own_source = source.for_one_analysis(part_of(source.on_progress, number, len(wanted)))
        try:
            tables = _run_one(own_source, settings, name)
            _require_own_names(tables, analysed.tables)
        except InputError as error:
            analysed.warnings.append(f"The analysis '{name}' was not done: {error}")
            continue
        except (ArithmeticError, LookupError, MemoryError, ValueError) as error:  # the session's results must survive
            analysed.warnings.append(
                f"The analysis '{name}' failed ({error!r}). Check its settings, and please report this."
            )
            continue
        if sum(other.kind == settings.kind for other in wanted) > 1:
            tables = [replace(table, title=f"'{name}': {table.title}") for table in tables]
        counts = own_source.trials.counts(name) if own_source.trials else []
        warnings = [text for table in tables for text in table.warnings] + _without_sweeps(name, counts)
        if not tables[0].rows:
            remedy = "" if warnings else " Check its conditions and window_s against the sounds."
            warnings.append(
                f"The analysis '{name}' has no result: no condition that it applies to has enough data.{remedy}"
            )
        analysed.tables += [_with_units(table, units, magnetic=magnetic) for table in tables if table.rows]
        analysed.warnings += warnings
        analysed.counts += counts
    if magnetic:
        analysed.warnings.append("These channels are magnetic: read fT for nV, and pT for µV.")
    return analysed


def _run_one(source: AnalysisInput, settings: AnalysisSettings, name: str) -> list[Table]:
    if isinstance(settings, UninstalledAnalysis):
        raise InputError(f"the plug-in that adds '{settings.kind}' is not installed.")
    if is_shipped(type(settings).__module__):
        return ANALYSES[settings.kind].run(source, settings, name)
    return run_plugin_analysis(source, settings, name)


def _require_own_names(tables: Iterable[Table], earlier: Iterable[Table]) -> None:
    """An analysis names its further tables by adding to its own name, which can give another's."""
    taken = {table.name for table in earlier}
    for table in tables:
        if table.name in taken:
            raise InputError(f"an earlier analysis also has a table '{table.name}'. Give one of them another name.")


def _with_units(table: Table, of_factors: Mapping[str, str], *, magnetic: bool) -> Table:
    units = dict(of_factors)
    if magnetic:  # the columns keep their names, but no axis may call a field a voltage
        for measure in table.measures:
            if field_unit := _FIELD_UNITS.get(split_unit(measure)[1]):
                units[measure] = field_unit
    return replace(table, units={**units, **table.units})


def _without_sweeps(name: str, counts: Iterable[SweepCount]) -> list[str]:
    """A condition that was played must not vanish from a table without a word."""
    lost = [f"'{count.condition}'" for count in counts if count.n_played > 1 and not count.n_used]
    if not lost:
        return []
    return [
        f"The analysis '{name}' leaves out {', '.join(lost)}: fewer than two sweeps were usable and within the limit. "
        "Check the electrodes, raise reject_uv, or narrow band_hz."
    ]


def run_and_save(source: AnalysisInput, out: Path, *, simulated: bool) -> Analysed:
    """Writes each table and its figure. A failure to do so is a warning, so that the results are not lost."""
    analysed = Analysed()
    try:
        analysed = run_analyses(source)
        store_tables(out, analysed.tables, analysed.counts, analysed.warnings)
        replace_tables(out, [table.name for table in analysed.tables])
        save_tables(analysed.tables, out, simulated=simulated)
    except (InputError, OSError) as error:
        analysed.warnings.append(f"The analyses could not be finished or saved: {error}")
    return analysed


def save_tables(tables: Iterable[Table], out: Path, *, simulated: bool, people: Table | None = None) -> None:
    """Each with its figure, which says if it is simulated, since it may be passed on alone."""
    from assr_rig.analysis.figures.charts import save_table  # matplotlib takes a while to load

    for table in tables:
        title = f"{table.title} (simulated)" if simulated else table.title
        save_table(replace(table, title=title), out, people)


def printed_rows(tables: Iterable[Table]) -> dict[str, list[Row]]:
    """What the results hold: every table that is not a curve, by name."""
    return {table.name: table.rows for table in tables if not table.curve}
