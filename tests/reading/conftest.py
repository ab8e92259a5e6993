import warnings

import pytest

import synth


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a file of this name. Gives the network and its warnings, as one text."""

    def read(content, name="data.s1p", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", synth.SynthWarning)
            network = synth.read(path, **options)
        return network, "\n".join(str(warning.message).removeprefix(f"{path}: ") for warning in caught)

    return read


@pytest.fixture
def refusal(load):
    """The error for a file that must be refused."""

    def read(content, name="data.s1p", **options):
        with pytest.raises(synth.InputError) as caught:
            load(content, name, **options)
        assert name in str(caught.value)
        return caught.value

    return read
