"""Made-up files as people save them. cases.json has a command for each, and the right answer.

With "or_names", a refusal or a warning that names one of those passes too. With "quiet", there
must be no warning.
"""

import json
import re
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "user_files"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


def is_right(answer, path, expected):
    for key in path.split("/"):
        answer = answer[int(key)] if isinstance(answer, list) else answer.get(key)
    return answer == expected or float(answer) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["run"][1:4]))
def test_the_answer_is_right_or_the_doubt_is_named(case, run, monkeypatch):
    monkeypatch.chdir(FOLDER)
    status, out, err = run(shlex.join([*case["run"], "--json"]))
    said = err.replace(case["run"][1], "")
    if any(
        re.search(rf"(?<!\w){re.escape(name)}(?!\w)", said) for name in case.get("or_names", [])
    ):
        assert status in (0, 2)
        return
    assert status == 0, err
    assert case["right"]
    assert all(is_right(json.loads(out), *item) for item in case["right"].items())
    assert not (case.get("quiet") and err)
