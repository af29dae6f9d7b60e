from hypothesis import given
from hypothesis import strategies as st

from hiq_torch.cli.terminal import note, printable


def test_escapes_are_spelled_out_and_ordinary_text_is_kept():
    assert printable("\x1b[2J\x9b\r\u202e\udcff") == r"\x1b[2J\x9b\r\u202e\udcff"
    assert printable("Größe 码 👩‍🔬\n", keep="\n") == "Größe 码 👩‍🔬\n"


@given(st.text(st.characters(max_codepoint=0xFF)))
def test_no_control_character_survives(text):
    assert not any(ord(char) < 0x20 or 0x7F <= ord(char) < 0xA0 for char in printable(text))


def test_a_note_is_one_line_on_standard_error(capsys):
    note("a\nb")
    assert capsys.readouterr() == ("", "a\\nb\n")
