from pathlib import Path
from typing import get_args

import pytest

from hiq_torch import shipped
from hiq_torch.errors import HiqError


@pytest.mark.parametrize("kind", get_args(shipped.Kind))
def test_every_listed_name_is_found_in_any_letter_case(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert shipped.names(kind)
    for name in shipped.names(kind):
        path = shipped.find(kind, name.upper())
        assert path.is_file()
        assert path.stem == name


def test_the_users_own_file_wins_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second, *_ = shipped.names("printer")
    Path(first).touch()
    Path(second).mkdir()
    assert shipped.find("printer", first) == Path(first)
    assert shipped.find("printer", second).name == f"{second}.toml"


@pytest.mark.parametrize("name", ["no-such", "../lights/daylight", ""])
def test_an_unknown_name_lists_the_choices(name):
    with pytest.raises(HiqError, match=", ".join(shipped.names("printer"))):
        shipped.find("printer", name)
