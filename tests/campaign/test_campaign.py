import json
import shutil

import jsonschema
import pytest
from helpers import MOTORETTES, ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

import thermlib
from thermlib import InputError, units
from thermlib.campaign.schema import json_schema

EXAMPLES = sorted((ROOT / "params").glob("*.yaml"))


@pytest.fixture
def typed(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return thermlib.load_campaign(tmp_path / "c.yaml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_campaign_as_people_type_it(typed, tmp_path, encoding):
    (tmp_path / "data").mkdir()
    shutil.copy(MOTORETTES, tmp_path / "data" / "new.csv")
    text = (
        "title: NO\r\ndocument: {number: 0123, revision: 1.10, date: 2025-03-31, paper: Letter}\r\nconfidence: 95%\r\n"
        'data:\r\n  file: "data\\new.csv"\r\nuse: {temperature: 180°C}\r\n'
        "fit:\r\n  distribution: Weibull\r\n  requirement: {life: 1e5 h, reliability: 90 %}\r\nprofile:\r\n"
    )
    campaign = typed(text, encoding)
    found = campaign.settings
    assert (found.title, found.document.number, found.document.revision) == ("NO", "0123", "1.10")
    assert (found.confidence, found.use.temperature, found.fit.requirement.life.amount) == (0.95, 453.15, 1e5)
    assert (campaign.life_data.units, campaign.sections) == (40, ["fit", "profile"])


@pytest.mark.parametrize(
    "text", ["180 C", "180°C", "180 degC", "180 ºc", "180℃", "180 deg. C", "453.15K", "356 °F", "180,0 Celsius"]
)
def test_temperatures(text):
    assert units.kelvin(text) == 453.15


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "title: x\nfit:\n  distrbution: weibull",
            r"c\.yaml, line 3, fit\.distrbution: Unknown key.*Did you mean 'distribution'",
        ),
        ("use: {temprature: 130 C}", "Did you mean 'temperature'"),
        (
            "use:\n  profile:\n    - {form: 1 C, to: 2 C, share: 1}",
            r"line 3, use\.profile\[1\]\.form.*Did you mean 'from'",
        ),
        ("use:\n  profile: {fil: a.csv}", r"line 2, use\.profile\.fil.*Did you mean 'file'"),
        ("use:\n  temperature: 130", "line 2.*no unit"),
        ("use: {temperature: 130 C, life: '20,000 h'}", "thousands or decimals"),
        ("confidence: 95", "write 95%"),
        ("fit: {distribution: normal}", "not one of"),
        ("fit: {activation_energy: 80 eV}", "outside 0 to 10 eV"),
        ("fit: {requirement: {life: 5 h}}", "'reliability' is needed"),
        ("fit: yes", "block of keys"),
        ("fit: {}\ntitle: a\nfit: {}", "line 3.*duplicate of line 1"),
        ("title: a: b", "line 1.*quotes"),
        ("fit:\n\tmodel: eyring", "line 2.*tab"),
        ("title: !!python/object/apply:os.getcwd []", "tag"),
        ("document:\n  accent: #123456", "in quotes"),
        ("use: {profile: [{temperature: 20 C, share: 98%}]}", "sum to 98%"),
        (
            "use: {profile: [{temperature: 20 C, share: 110%}, {temperature: 20 C, share: -10%}]}",
            "greater than or equal",
        ),
        ("use: {profile: [{from: 30 C, to: 20 C, share: 1}]}", "reversed"),
        ("use: {temperature: 20 C, life: 1 year, operating_time: 9000 h}", "longer than 'life'"),
        ("notebooks: {../x: a.ipynb}", "file's name"),
        ("profile: {simulations: 1000000000}", "100000"),
        ("title: " + "[" * 5000, "nesting"),
        ("a: &a [*a]", "nesting"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12)), "values"),
        ("hours,temp_c\n5,150", "not a campaign"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_names_its_place_and_cure(typed, text, message):
    with pytest.raises(InputError, match=message):
        typed(text)


def test_a_missing_file_or_section_is_explained(typed, tmp_path):
    shutil.copy(MOTORETTES, tmp_path / "results.csv")
    for text, message in [
        ("data: {file: result.csv}\nfit:", r"line 1, data\.file.*Did you mean results\.csv"),
        ("fit:", "data: This is needed"),
        ("title: x", "no report"),
    ]:
        with pytest.raises(InputError, match=message):
            thermlib.analyze(typed(text))


@settings(max_examples=300)
@given(
    st.sampled_from(EXAMPLES), st.floats(0, 1), st.text("{}[]:,-#&*!|>'\"%\n\t 0.eC\\", max_size=4), st.integers(0, 9)
)
def test_a_damaged_campaign_loads_or_is_refused_with_our_own_error(tmp_path_factory, path, where, noise, lost):
    text, copy = path.read_text("utf-8"), tmp_path_factory.getbasetemp() / "damaged.yaml"
    at = int(where * len(text))
    copy.write_text(text[:at] + noise + text[at + lost :], "utf-8")
    try:
        assert 0.5 <= thermlib.load_campaign(copy).settings.confidence < 1
    except InputError as error:
        assert "damaged.yaml" in str(error)


def test_the_published_schema_is_current_and_accepts_the_examples():
    schema = json.loads((ROOT / "docs" / "campaign.schema.json").read_text("utf-8"))
    assert schema == json_schema(), "run: thermlib schema > docs/campaign.schema.json"
    validator = jsonschema.Draft202012Validator(schema)
    for path in EXAMPLES:
        validator.validate(thermlib.load_campaign(path).values)
    validator.validate({"title": "x", "use": {"profile": {"file": "log.csv"}}})
    assert not validator.is_valid({"fit": {"distrbution": "weibull"}})
    assert not validator.is_valid({"use": {"temperature": 130}})
