"""The lines of `Inputs` that are in force: what each names, and how it is trained and weighted."""

from dataclasses import replace
from pathlib import Path
from typing import cast

from popgrp._problems import Place, Problems, nearest
from popgrp._projection import layouts
from popgrp._projection.engine.affordable import AFFORDABLE, FORMING
from popgrp._projection.engine.inputs import Carry, Training
from popgrp._projection.engine.measures import FORECAST_OF, WEIGHT_HEADINGS
from popgrp._projection.reading.settings import NONE, Layer
from popgrp._provenance import Entry
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.opening import InputFiles
from popgrp._workbooks.reading.repeats import is_first
from popgrp._workbooks.reading.table_finding import disown
from popgrp._workbooks.reading.tables import Line, choice, did_you_mean
from popgrp._workbooks.schema import WorkbookLayout

WEIGHTS = tuple(WEIGHT_HEADINGS.values())
_TRAINING = ("Train from", "Train to", "Carry forward as", "Smooth")
_DETAILS = ("Workbook", *_TRAINING, *WEIGHTS)
_REQUIRED = (layouts.POPULATION, layouts.FERTILITY, layouts.MORTALITY)
_PLAIN = (
    *_REQUIRED,
    layouts.MOVES,
    *layouts.FORECASTS.values(),
    layouts.CONSTRAINTS,
    layouts.AFFORDABLE,
    layouts.TRAJECTORY,
    layouts.BOUNDARIES,
)
_PLAIN_NAMES = tuple(book.name for book in _PLAIN)
_APPLIED_TO = (layouts.POPULATION.name, *layouts.FORECASTS)
_PREFIXES = {
    "derived": layouts.DERIVED,
    "constraints": layouts.CONSTRAINTS,
    "trajectory": layouts.TRAJECTORY,
}
_MEASURES = {
    *("population", "births", "deaths", "net migration", "adjustment", "special change", "tfr"),
    *("life expectancy male", "life expectancy female", "moves in", "moves out"),
    *map(str.lower, FORECAST_OF),
}


@unchanging
class Input:
    name: str
    book: WorkbookLayout
    line: Line
    path: Path | None
    training: Training | None = None
    weights: tuple[float | None, ...] = ()
    applies_to: str = ""
    """The forecast that its rates multiply, if not the population."""

    @property
    def place(self) -> Place:
        return self.line.place("Input")

    @property
    def measure(self) -> str:
        """Its name in the results."""
        return self.name.removeprefix("Derived: ")

    def entry(self, workbook: str) -> Entry:
        details = [
            f"{h} {display_text(self.line.cell(h))}"
            for h in (*_DETAILS[1:], layouts.APPLIES_TO)
            if self.line.cell(h) != ""
        ]
        named = workbook or display_text(self.line.cell("Workbook")) or "no workbook"
        return Entry(self.name, "; ".join([named, *details]), self.place)


def direction(flow: str) -> int:
    return 1 if name_key(flow).endswith(" in") else -1


def opposite_name(flow: str) -> str:
    return f"{flow.rsplit(' ', 1)[0]} {'out' if direction(flow) > 0 else 'in'}"


def read_inputs(
    layers: list[Layer], whole: bool, base_year: int | None, files: InputFiles
) -> tuple[list[Input], list[str]]:
    """The inputs in force, inherited ones first, and the names of those that were removed."""
    inputs: dict[str, Input] = {}
    removed: dict[str, str] = {}
    problems = files.problems
    faulty: list[Line] = []
    for layer in reversed(layers):
        for key, own in _own_inputs(layer, inputs, faulty, files).items():
            if name_key(own.line.cell("Workbook")) == NONE:
                if key not in inputs and key not in removed and whole and layer is not layers[-1]:
                    _report_nothing_removed(own, inputs)
                removed[key] = own.name
                inputs.pop(key, None)
            elif own.path or own.line.faulty or _may_be_empty(own, inputs.get(key)):
                inputs[key] = own
    unread = [display_text(line.cell("Input")) for line in faulty]
    for book in _REQUIRED:
        if name_key(book.name) not in inputs and whole and not nearest(book.name, unread, 0.7):
            problems.error(
                Place(layers[0].workbook.label, "Inputs"),
                f"There is no {book.name} input.",
                "Population, Fertility and Mortality each need a line that names a workbook.",
            )
    _check_names(list(inputs.values()), problems)
    in_force = [
        replace(
            each,
            training=_training(each, base_year),
            weights=_weights(each),
            applies_to=_applies_to(each, inputs),
        )
        for each in inputs.values()
    ]
    return in_force, [name for key, name in removed.items() if key not in inputs]


def _own_inputs(
    layer: Layer, inherited: dict[str, Input], faulty: list[Line], files: InputFiles
) -> dict[str, Input]:
    """The inputs that one workbook names. Lines that name no input are added to `faulty`."""
    inputs: dict[str, Input] = {}
    seen: dict[str, Line] = {}
    if layer.inputs and (col := layer.inputs.columns.get(layouts.APPLIES_TO)) is not None:
        typed = {name_key(cell) for cell in layer.inputs.column(col)}
        if not any(nearest(text, _APPLIED_TO, 0.85) for text in typed):
            disown(layer.inputs, layouts.APPLIES_TO, files.problems)
    lines = list(layer.inputs.each_line(files.problems)) if layer.inputs else []
    named = {*inherited, *(name_key(line.cell("Input")) for line in lines)}
    for line in lines:
        if _is_note(line, named):
            continue
        workbook = line.read("Workbook", labels.text, "")
        if not (found := line.read("Input", _identify, None)):
            faulty.append(line)
            continue
        if is_first(seen, name_key(found[0]), line, "Input", _details):
            path = files.find(layer.workbook, workbook) if workbook else None
            inputs[name_key(found[0])] = Input(*found, line, path)
    return inputs


def _details(line: Line) -> list[str]:
    return [name_key(line.cell(heading)) for heading in _DETAILS]


def _is_note(line: Line, named: set[str]) -> bool:
    """Words in the Input column alone are a note, unless they name an input."""
    typed = display_text(line.cell("Input"))
    alone = all(line.cell(heading) == "" for heading in _DETAILS)
    try:
        book = _identify(typed)[1]
    except labels.Unreadable:
        book = None
    if book is layouts.FLOW and name_key(opposite_name(typed)) in named:
        return False
    if line.is_remark() and book not in _PREFIXES.values():
        return alone or book is None
    # A sentence can end in 'out' too.
    names_nothing = book is None or (book is layouts.FLOW and len(typed.split()) > 3)
    if alone and names_nothing and typed != "#":
        if typed and (book or not line.is_prose(strictly=True)):
            line.take_as_note()
        return True
    return False


def _identify(cell: Cell) -> tuple[str, WorkbookLayout]:
    typed, key = labels.text(cell), name_key(cell)
    prefix, _, rest = (part.strip() for part in typed.partition(":"))
    for book in _PLAIN:
        if key == name_key(book.name):
            return book.name, book
    if rest and name_key(prefix) in _PREFIXES:
        return f"{name_key(prefix).capitalize()}: {rest}", _PREFIXES[name_key(prefix)]
    if labels.key(cell).endswith((" in", " out")):
        return typed, layouts.FLOW
    guesses = (*_PLAIN_NAMES, *(f"{p.capitalize()}: {rest or 'NAME'}" for p in _PREFIXES))
    raise labels.Unreadable(
        f"'{typed}' is not an input that we know.{did_you_mean(typed, guesses)}"
        if typed
        else "This line does not name its input.",
        "Type Population, Fertility, Mortality, Moves, Households, Labour force, Derived: NAME, "
        "Affordable need, Constraints, Constraints: NAME, Trajectory, Boundaries, or a flow's "
        "name ending in ' in' or ' out'.",
    )


def _report_nothing_removed(own: Input, inherited: dict[str, Input]) -> None:
    meant = nearest(own.name, [each.name for each in inherited.values()], 0.8)
    report = own.line.problems.error if meant else own.line.problems.warn
    report(
        own.place,
        f"There is no inherited input called '{own.name}' to remove."
        + (f" Did you mean '{meant}'?" if meant else ""),
        "Spell it as the scenario under Based on does, or delete the line.",
    )


def _may_be_empty(own: Input, inherited: Input | None) -> bool:
    """Report a line that has no workbook, and say whether its input stays in force."""
    problems, place = own.line.problems, own.line.place("Workbook")
    if own.book is layouts.FLOW:
        if inherited and inherited.path:
            problems.warn(
                place,
                f"'{own.name}' starts empty, because this line replaces the whole inherited line.",
                "To keep its rates and counts, name its workbook here too.",
            )
        return True
    if inherited or own.book in _REQUIRED:
        problems.error(
            place,
            f"'{own.name}' has no workbook.",
            "Name its workbook, even if the line replaces an inherited one.",
        )
        return True
    problems.warn(
        place,
        f"'{own.name}' has no workbook, so it was left out.",
        "Name its workbook, or delete the line.",
    )
    return False


def _check_names(inputs: list[Input], problems: Problems) -> None:
    flows = [each.name for each in inputs if each.book is layouts.FLOW] or ["Other in"]
    taken = _MEASURES | {name_key(n) for flow in flows for n in (flow, opposite_name(flow))}
    taken |= {
        f"{name_key(each.measure)} shortfall" for each in inputs if each.book is layouts.DERIVED
    }
    if any(each.book is layouts.AFFORDABLE for each in inputs):
        taken |= {name_key(AFFORDABLE), name_key(FORMING)}
    for each in inputs:
        clashes = taken if each.book is layouts.DERIVED else _MEASURES
        if each.book in (layouts.FLOW, layouts.DERIVED) and name_key(each.measure) in clashes:
            problems.error(
                each.place,
                f"The results already have a measure called '{each.measure}'.",
                "Give this input another name.",
            )


def _unused(line: Line, headings: tuple[str, ...], why: str, remedy: str) -> None:
    for heading in headings:
        if name_key(line.cell(heading)) not in ("", "no"):
            line.problems.warn(line.place(heading), f"{heading} had no effect: {why}.", remedy)


def _training(each: Input, base_year: int | None) -> Training | None:
    line = each.line
    if each.book not in (layouts.FERTILITY, layouts.MORTALITY, layouts.FLOW, layouts.MOVES):
        _unused(
            line,
            _TRAINING,
            "only fertility, mortality, flows and moves are trained",
            "Clear the cell.",
        )
        return None
    first, last = (
        line.read(heading, lambda cell: labels.year(cell)[0] if labels.text(cell) else 0, None)
        for heading in _TRAINING[:2]
    )
    carries = ("level", "rates", "counts")
    carry = line.read(
        "Carry forward as", lambda cell: choice(cell, "Carry forward as", carries), ""
    )
    smooth = line.read("Smooth", labels.yes_no, None)
    if first is None or last is None:
        return None
    if not first and not last:
        _unused(
            line,
            _TRAINING[2:],
            "there are no years to learn from",
            "Fill in Train from and Train to, or clear the cell.",
        )
        return None
    place = line.place("Train from")
    if not first or not last:
        cause = "Training needs both Train from and Train to."
        line.refuse(
            line.place("Train to") if first else place, cause, "Fill in both, or clear both."
        )
    elif first > last:
        line.refuse(
            place, f"Train from, {first}, is after Train to, {last}.", "Correct one of them."
        )
    elif base_year and first <= base_year:
        line.refuse(
            place,
            f"Training starts with the year that ends in {first}, but the first projected year is "
            f"{base_year}-{(base_year + 1) % 100:02}.",
            "Train on years after the base year. To learn from earlier ones, use an earlier base.",
        )
    carry = carry or ("level" if each.book in _REQUIRED else "rates")
    if carry == "level":
        _unused(
            line,
            ("Smooth",),
            "a level has no ages to smooth",
            "Carry forward as rates or counts, or clear the cell.",
        )
    return Training(first, last, cast(Carry, carry), bool(smooth), place)


def _applies_to(each: Input, inputs: dict[str, Input]) -> str:
    line, heading = each.line, layouts.APPLIES_TO
    name = line.read(heading, lambda cell: choice(cell, heading, _APPLIED_TO), "")
    if name not in layouts.FORECASTS:
        return ""
    if each.book is not layouts.DERIVED:
        _unused(line, (heading,), "only a Derived input can apply to a forecast", "Clear the cell.")
        return ""
    if name_key(name) not in inputs:
        line.refuse(
            line.place(heading),
            f"There is no {name} input for this to apply to.",
            "Add one, or clear the cell.",
        )
        return ""
    return name


def _weights(each: Input) -> tuple[float | None, ...]:
    line = each.line
    if each.book is not layouts.FLOW:
        _unused(line, WEIGHTS, "only migration flows have weights", "Clear the cell.")
        return ()

    def weight(cell: Cell) -> float | None:
        value = line.figure(cell)
        if value is not None and not 0 <= value < 1e15:
            raise labels.Unreadable(
                f"{value:g} cannot be a weight.",
                "Type 0 or more, for in-flows and out-flows alike.",
            )
        return value

    return tuple(line.read(heading, weight, None) for heading in WEIGHTS)
