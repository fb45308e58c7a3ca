"""Plant documents in YAML, or in JSON as people write it, wherever files are read."""

import json

import pytest

from service.client import load_plant
from tests.tables.files import read, refused

PLANT = {
    "units": {"temperature": "degF", "power": "MMBtu/h"},
    "dt_min": 18,
    "streams": [{"name": "NO", "t_supply": 300, "t_target": 100, "duty": 1000, "tags": ["a // b"]}],
}
YAML = """\
# A plant
units: {temperature: °F, power: MM Btu/hr}
dt_min: 18
streams:
  - name: NO
    t_supply: 300
    t_target: 100
    duty: 1e3
    tags: [a // b]
"""
COMMENTED = """/* A plant */ {
  "units": {"temperature": "F", "power": "mmbtu/h",},  // as typed
  "dt_min": 18,
  "streams": [{"name": "NO", "t_supply": 300, "t_target": 100, "duty": 1000, "tags": ["a // b"]},],
}"""


@pytest.mark.parametrize(
    "text",
    [
        YAML,
        YAML.replace("\n", "\r"),
        f"```yaml\n{YAML}```",
        COMMENTED,
        repr(PLANT),
        json.dumps({"plant": PLANT, "warnings": [], "reading": {}}),
    ],
)
def test_each_form_is_the_same_plant(text, tmp_path):
    (tmp_path / "plant").write_text(text, encoding="utf-8")
    assert read(text).plant == load_plant(tmp_path / "plant") == PLANT


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (YAML.replace("    duty", "   duty"), "line 8"),
        (YAML + "dt_min: 9\n", "twice"),
        (YAML + "name: !!python/name:os.system\n", "Not valid YAML"),
        (
            YAML + "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
            "aliases",
        ),
    ],
    ids=["indent", "repeat", "tag", "aliases"],
)
def test_bad_yaml(text, words):
    assert words in refused(text)[""]
