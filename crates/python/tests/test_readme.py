import re
import runpy
from pathlib import Path

import pytest

EXAMPLES = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[1] / "README.md").read_text(), re.DOTALL)


@pytest.mark.parametrize("number", range(4))
def test_example(number, tmp_path):
    assert len(EXAMPLES) == 5
    (tmp_path / "example.py").write_text(EXAMPLES[number])
    runpy.run_path(str(tmp_path / "example.py"))
