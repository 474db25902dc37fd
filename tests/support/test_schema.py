from pathlib import Path

import pytest

from sccbench.errors import InputError
from sccbench.support import schema


@pytest.mark.parametrize("text", ["x: 2020-13-45", "x: !!int many", "x: !!bool maybe", "x: !!timestamp soon", "x: [1"])
def test_a_value_that_yaml_cannot_make_is_an_error_that_names_the_file(text):
    Path("a.yaml").write_text(text)
    with pytest.raises(InputError, match=r"a\.yaml is not valid YAML"):
        schema.read_yaml(Path("a.yaml"))
