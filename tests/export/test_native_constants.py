"""The core's tables and thresholds are Python's. These tests need no compiler."""

import re

from export.native import generate

NATIVE = generate.FOLDER.parents[1]


def test_the_generated_files_are_current():
    written = {path.name: path.read_text() for path in generate.FOLDER.iterdir()}
    assert written == generate.files(), "run `make native-constants`"


def test_the_core_uses_every_constant():
    """One that it does not use belongs to a change that has not been ported."""
    sources = [*NATIVE.glob("src/**/*.?pp"), *NATIVE.glob("onnxruntime/*.cpp")]
    text = "".join(path.read_text() for path in sources if path.parent != generate.FOLDER)
    used = set(re.findall(r"\w+", text))
    unused = [
        f"{package}.{module}.{name}"
        for package, modules in generate.constants().items()
        for module, values in modules.items()
        for name in values.keys() - used
    ]
    assert unused == []
