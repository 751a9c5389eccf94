"""Files as ERP systems and spreadsheets save them, each with its command and the right answer.

A case in cases.json has either `right`, with which the JSON must agree, or `stop`, a pattern for
the message with which an ambiguous file is refused. `told` is a pattern for a note that it gives.
"""

import json
import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_a_real_file_is_read_rightly_or_refused(case, cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    _, out, err = cli(case["command"], "--json", status=2 if "stop" in case else 0)
    said = " ".join(word for word in err.split() if not (FOLDER / word.strip(":,")).is_file())
    assert re.search(case.get("stop", case.get("told", "")), said, re.IGNORECASE), said
    if "stop" not in case:
        plan = json.loads(out)
        plan["demand"] = {model: n for model, n in plan["problem"].get("demand", {}).items() if n}
        plan["parts"] = plan["problem"].get("parts")
        assert {key: plan[key] for key in case["right"]} == case["right"]
