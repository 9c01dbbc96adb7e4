"""What a scenario keeps of its workbooks besides its figures, so that none is read twice."""

from typing import NamedTuple, cast

from popgrp._problems import Problem
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.reading.base_lines import BaseAddresses
from popgrp._projection.simulation_layouts import PAST, UNCERTAINTY
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.reading.groups import Groups

SIMULATION_SHEETS = (UNCERTAINTY.name, PAST.name)


class Kept(NamedTuple):
    groups: Groups
    """The names and codes by which sheets may call the Groups."""
    base_addresses: BaseAddresses
    removed_inputs: tuple[str, ...]
    workbooks: tuple[Workbook, ...]
    """The scenario workbook and those that it is based on, with only their `SIMULATION_SHEETS`."""
    problems: tuple[Problem, ...]
    """Why any of those sheets could not be read. They stop a simulation, but not a projection."""


def kept_by(scenario: ScenarioInputs) -> Kept:
    return cast(Kept, scenario.kept)
