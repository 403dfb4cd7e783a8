import pytest

from mpdit import InputError
from mpdit.tables import read_table


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes, and gives the path."""

    def save(content, name="crops.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def refusal():
    """The message with which a file is refused, after its name."""

    def message(path, **options):
        with pytest.raises(InputError) as caught:
            read_table(path, **options)
        assert str(caught.value).startswith(str(path))
        return str(caught.value).removeprefix(str(path)).lstrip(",: ")

    return message
