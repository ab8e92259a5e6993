"""The inputs that describe a substrate."""

from dataclasses import fields

from synth.calculator.kind import Input, Values
from synth.lines import Substrate

HEIGHT = Input("height", "Height of the substrate", "m", "0.508mm", is_required=True)
ER = Input("er", "Relative permittivity", "", "3.66", is_required=True)
TAND = Input("tand", "Loss tangent", "", "0.0037", default="0")
CONDUCTIVITY = Input("conductivity", "Conductivity of the metal", "S/m", default="5.8e7")
THICKNESS = Input("thickness", "Thickness of the metal", "m", default="0")
ROUGHNESS = Input("roughness", "RMS roughness of the metal", "m", default="0")
CAUSAL = Input("causal", "Causal loss, with DC resistance", is_switch=True)
ER_FREQ = Input("er_freq", "Frequency of er and tand", "Hz", default="1GHz", needs="causal")

LARGEST_ON_A_BOARD = 0.5  # in metres: a greater size was probably meant in millimetres
MATERIALS = (ER, TAND, CONDUCTIVITY, THICKNESS, ROUGHNESS)


def substrate_of(values: Values) -> Substrate:
    """The board that those inputs describe."""
    given = {field.name: values[field.name] for field in fields(Substrate) if field.name in values}
    return Substrate(**given | ({"er_frequency": values["er_freq"]} if "er_freq" in values else {}))
