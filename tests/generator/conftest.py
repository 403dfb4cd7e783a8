from contextlib import contextmanager

import pytest

from mpdit import InputError
from mpdit.generator import Model, Table


@pytest.fixture
def model():
    return Model("test")


@pytest.fixture
def routes():
    """Sparse: there is no route from south to oslo."""
    columns = {"plant": ["north", "north", "south"], "market": ["oslo", "rome", "rome"], "cost": [1, 2, 3.5]}
    return Table(columns, ["plant", "market"], name="routes")


@pytest.fixture
def ship(model, routes):
    return model.variables("ship", routes)


@pytest.fixture
def rows():
    """The printed rows of an expression or a constraint, without the heading or padding."""
    return lambda family: [" ".join(line.split()) for line in repr(family).splitlines()[1:]]


@pytest.fixture
def refused():
    """Expects an InputError whose message and notes hold each of the phrases."""

    @contextmanager
    def expecting(*phrases):
        with pytest.raises(InputError) as caught:
            yield
        text = "\n".join([str(caught.value), *getattr(caught.value, "__notes__", ())])
        assert [phrase for phrase in phrases if phrase not in text] == [], text

    return expecting
