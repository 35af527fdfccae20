import pytest

import outlast as ol


@pytest.fixture
def read(tmp_path):
    """Reads life data from a text."""

    def data(content, **keywords):
        (tmp_path / "lives").write_text(content, "utf-8")
        return ol.read_life_data(tmp_path / "lives", **keywords)

    return data
