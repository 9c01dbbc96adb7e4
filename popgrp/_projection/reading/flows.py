"""Migration flows in pairs, each with its part in the representative migrant."""

from popgrp._numerics.dimensions import Dimensions
from popgrp._numerics.rows import Rows
from popgrp._problems import Place, Problems, nearest
from popgrp._projection.engine.inputs import Component, Flow, Weights
from popgrp._projection.reading.inputs import WEIGHTS, Input, direction, opposite_name
from popgrp._workbooks.labels import name_key


def pair_flows(
    named: list[tuple[Input, Component]], dimensions: Dimensions, sheet: Place, problems: Problems
) -> tuple[Flow, ...]:
    """The named flows, and then an empty opposite for each that lacks one."""

    def empty(name: str, place: Place) -> Component:
        return Component(name, place, *[Rows(dimensions)] * 7)  # type: ignore[arg-type]

    if not named:
        half = Weights(*(0.5 for _ in WEIGHTS))
        return Flow(empty("Other in", sheet), 1, 1, half), Flow(
            empty("Other out", sheet), -1, 0, half
        )
    inputs = [each for each, _ in named]
    components = [component for _, component in named]
    columns = [_shares(inputs, column, problems) for column in range(len(WEIGHTS))]
    weights = [Weights(*shares) for shares in zip(*columns, strict=True)]
    position = {name_key(each.name): index for index, each in enumerate(inputs)}
    unpaired = [each for each in inputs if name_key(opposite_name(each.name)) not in position]
    for each in unpaired:
        name = opposite_name(each.name)
        position[name_key(name)] = len(components)
        components.append(empty(name, each.place))
        weights.append(Weights(*(0.0 for _ in WEIGHTS)))
        others = [o.name for o in unpaired if direction(o.name) != direction(each.name)]
        meant = nearest(name, others, 0.8)
        (problems.warn if meant else problems.note)(
            each.place,
            f"'{each.name}' has no opposite, so an empty '{name}' was added."
            + (f" Was '{meant}' meant to be it?" if meant else ""),
            "Flows are paired by the words before 'in' and 'out'.",
        )
    return tuple(
        Flow(each, direction(each.name), position[name_key(opposite_name(each.name))], weight)
        for each, weight in zip(components, weights, strict=True)
    )


def _shares(flows: list[Input], column: int, problems: Problems) -> list[float]:
    typed = [flow.weights[column] for flow in flows]
    total = sum(weight or 0.0 for weight in typed)
    if total:
        return [(weight or 0.0) / total for weight in typed]
    if 0 in typed and not any(flow.line.faulty for flow in flows):
        problems.error(
            flows[typed.index(0)].line.place(WEIGHTS[column]),
            f"Every {WEIGHTS[column]} is zero, so no flow could change to meet a constraint.",
            "Give at least one flow a weight above 0, or clear the column for equal weights.",
        )
    return [1 / len(flows)] * len(flows)
