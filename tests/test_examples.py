import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("name", ["step_by_step.py", "river_pipeline.py"])
def test_smoothing_cuts_the_examples_error(name, capsys):
    runpy.run_path(str(ROOT / "examples" / name))
    errors = dict(re.findall(r"mean error, (\w+): (\S+)", capsys.readouterr().out))
    assert float(errors["smoothed"]) < 0.7 * float(errors["raw"])


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_the_code_in_the_manual_runs(page, capsys):
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(block, {})
    assert capsys.readouterr().out
