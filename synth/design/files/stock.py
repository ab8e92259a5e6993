"""Moving the values of a design onto the series that it names."""

import math
from dataclasses import replace

from synth.components.kinds.lumped import UNITS, LumpedTable
from synth.components.stock import nearest_stock, stock_values
from synth.components.values import Variable, place
from synth.design.files.source import Source
from synth.design.files.tables import DesignTable
from synth.errors import warn
from synth.units import format_quantity


def in_stock(table: DesignTable, variables: dict[str, Variable], source: Source) -> dict[str, Variable]:
    """`variables` with the series of the blocks that use them, each at its nearest stock value."""

    def moved(name: str, series: str, value: float, unit: str, bounds: tuple[float, float] | None) -> float:
        stock = nearest_stock(series, value, bounds)
        if not math.isclose(stock, value):
            given, taken = (format_quantity(each, unit) for each in (value, stock))
            warn(f"{source.path}: {name}: {given} is not in {series}, so {taken} is used")
        return stock

    variables = dict(variables)
    for address, block in table.tables():
        if not (isinstance(block, LumpedTable) and block.values):
            continue
        for key, value in block.stocked.items():
            if not isinstance(value, Variable):
                moved(place((*address, key)), block.values, value, UNITS[key], None)
            elif (other := variables[value.name].series) not in (None, block.values):
                raise source.fault(f"{value.name} takes its values from {other} already", address, "values")
            else:
                variables[value.name] = replace(value, series=block.values)
    for name, variable in variables.items():
        if series := variable.series:
            if variable.bounds and not stock_values(series, *variable.bounds):
                raise source.fault(f"no value of {series} lies between min and max", variable.address)
            stock = moved(name, series, variable.value, variable.unit, variable.bounds)
            variables[name] = replace(variable, value=stock)
    return variables
