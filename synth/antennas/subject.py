"""An antenna as it is given, which is data, a model or the path of either, and its fit."""

import os
from typing import Any, TypeAlias

import numpy as np
from skrf import Network

from synth.errors import InputError, collected_warnings
from synth.files import FilePath, kind_of
from synth.fitting import fit
from synth.model import Model, refuse_delays
from synth.reading import read_data_or_model

Antenna: TypeAlias = FilePath | Network | Model


def one_port(antenna: Antenna, **read_options: Any) -> Network | Model:
    """The data or the model of `antenna`, which must have one port."""
    path = antenna if isinstance(antenna, str | os.PathLike) else None
    if path is not None and kind_of(path) == "a design":
        raise InputError("this is a design, and not an antenna; the command synth power tallies one", path)
    subject = antenna if path is None else read_data_or_model(path, **read_options)
    if not isinstance(subject, Model | Network):
        raise InputError(f"an antenna is a path, a Network or a Model, not a {type(subject).__name__}")
    if (ports := subject.ports if isinstance(subject, Model) else subject.nports) != 1:
        raise InputError(f"an antenna's power is tallied for one port, and this has {ports}", path)
    if isinstance(subject, Model):
        refuse_delays(subject, "the power tally")
    return subject


def band_of(subject: Network | Model) -> tuple[float, float] | None:
    """The frequencies that `subject` is known over, if it says."""
    if isinstance(subject, Model):
        return subject.origin.band if subject.origin else None
    return float(subject.f.min()), float(subject.f.max())


def fitted(data: Network, **options: Any) -> Model:
    """`synth.fit`, with the name of the data in a refusal."""
    try:
        return fit(data, **options)
    except InputError as error:
        raise InputError(error.cause, data.name or None) from None


def trial_fit(data: Network, **options: Any) -> Model:
    """`fitted`, without its warnings: the user did not ask for this fit, or may never see it."""
    with collected_warnings():
        return fitted(data, **options)


def fit_error(model: Model) -> float:
    """The RMS error that `model` records; infinite if it records none."""
    return model.origin.rms if model.origin else np.inf
