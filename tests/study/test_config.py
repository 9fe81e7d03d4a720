import pytest
import yaml
from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile

import lsmcore
from lsmcore.cli.study import _readable_config, snakemake_arguments
from lsmcore.study.planning.planner import make_plan
from lsmcore.study.settings.config import resolve
from lsmcore.study.settings.invocation import Invocation, config_of
from lsmcore.study.settings.sources import find_files
from lsmcore.study.settings.yaml_text import check_yaml
from tests.studies import ROOT


def test_values_are_coerced_to_one_spelling():
    loose = {"chi": ["0.4", 0, "3e-1"], "realizations": "1e3", "spring_limit": "1D-3", "name": 2026}
    loose["load"] = {"strain": "2e-2", "free_sides": "True"}
    strict = {"chi": [0.0, 0.3, 0.4], "realizations": 1000, "spring_limit": 0.001, "name": "2026"}
    strict["load"] = {"strain": [0.02], "free_sides": True, "direction": "x"}
    assert repr(resolve(loose).values) == repr(resolve(strict).values)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"realisations": 3}, "Did you mean realizations"),
        ({"Chi": 0.3}, "Did you mean chi"),
        ({"strain": 0.02}, "goes under load"),
        ({"load": {"strian": 0.02}}, "under load. Did you mean strain"),
        ({"pattern": "stealhty"}, "Did you mean stealthy"),
        ({"chi": "0,3"}, "decimal point"),
        ({"chi": [0.3, "0.30"]}, "twice"),
        ({"chi": []}, "empty"),
        ({"chi": None}, "chi is empty"),
        ({"chi": 1.5}, "below 1"),
        ({"chi": float("nan")}, "finite"),
        ({"n_points": 10.5}, "whole number"),
        ({"n_points": True}, "whole number"),
        ({"seed": [1, 2]}, "whole number"),
        ({"load": {"strain": 0}}, "never leaves 0"),
        ({"load": {"direction": "z"}}, "cannot be 'z' in 2D"),
        ({"load": [{"label": "a"}, {"label": "a", "strain": 1}]}, "same name"),
        ({"method": "catchup-full", "kinematic_hardening": 0.1}, "no hardening"),
        ({"method": "catchup-full", "n_points": 10**5}, r"needs about [\d,]+ GB"),
        ({"n_points": 10**8}, "past the limit"),
        ({"realizations": 10**8}, "past the limits.*GB"),
        ({"files": [{"points": "nothing*.csv"}]}, "No file matches"),
        ({"checksums": {"../up": "0" * 64}}, "inside data_folder"),
        ({"network": "delauney"}, "Did you mean delaunay.*FILE.py:function"),
        ({"observables": "missing.py:f"}, "neither beside the config file nor in"),
        ({"files": [{"label": "a"}]}, "'points' is a required"),
        *(
            ({"name": name}, "name is")
            for name in ("../up", "/tmp", "a/b", "$(ls)", "{x}", "", ".", "a\n", "-a")
        ),
    ],
)
def test_bad_configs_are_refused_by_name(given, message):
    with pytest.raises(lsmcore.InputError, match=message):
        make_plan(resolve(given))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chi: 0.3\nseed: 1\nchi: 0.4\n", "line 3: chi is given twice"),
        ("n_points: 0150\n", "line 1: .*leading zero"),
        ("load:\n  strain: [0,02, 0,04]\n", "line 2: .*comma"),
        ("load:\n\tstrain: 1\n", "line 2: .*spaces"),
        pytest.param("chi: " + "[" * 5000 + "]" * 5000, "nested far deeper", id="5000 deep"),
        pytest.param('{"chi": ' + "[" * 99 + "]" * 99 + "}", "nested far deeper", id="deep JSON"),
    ],
)
def test_what_yaml_would_misread(text, message):
    with pytest.raises(lsmcore.InputError, match=message):
        check_yaml("c.yaml", text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_config_files_in_other_encodings(tmp_path, encoding):
    (path := tmp_path / "c.yaml").write_bytes("# étude\r\nseed: 4\r\n".encode(encoding))
    assert _readable_config(path).read_text(encoding="utf-8") == "# étude\nseed: 4\n"


def test_an_accent_in_an_unknown_code_page_is_not_guessed(tmp_path):
    (path := tmp_path / "c.yaml").write_bytes("name: étude\n".encode("cp1252"))
    with pytest.raises(lsmcore.InputError, match="Save it as UTF-8"):
        _readable_config(path)


def test_files_are_paired_by_what_the_star_matched(tmp_path):
    for name in ("p[a]10", "p[a]2", "e2", "e10"):
        (tmp_path / name).touch()
    group = {"points": "p[a]*", "edges": "e*"}
    assert [found["edges"] for found in find_files(group, tmp_path)] == [
        str(tmp_path / n) for n in ("e2", "e10")
    ]
    (tmp_path / "e10").rename(tmp_path / "e11")
    with pytest.raises(lsmcore.InputError, match="no partner"):
        find_files(group, tmp_path)


@pytest.mark.parametrize("name", ["2026_12_20", "0.30", "007", "1e3", "2026-12-20", "yes", "True"])
def test_a_name_stays_as_it_was_written(tmp_path, name):
    (path := tmp_path / "c.yaml").write_text(text := f"name: {name}\nload: {{label: {name}}}\n")
    in_file = config_of(Invocation(yaml.safe_load(text), [path], [], False)).values
    assert (in_file["name"], in_file["load"]["label"]) == (name, name)
    entries = [f"name={name}"]
    assert config_of(Invocation(parse_config(entries), [], entries, False)).values["name"] == name


def test_every_config_argument_counts():
    words = "-n cyclic.yaml --config load.strain=0.02 seed=1 name=0.30 -k --config=seed=1_000"
    passed = snakemake_arguments([*words.split(), "-C", "load.direction=y", "chi=[0,1e-1]"], ROOT)
    start = passed.index("--config")
    assert passed[:start] == [
        "--cores=all",
        "-n",
        "-k",
        "--configfile",
        f"{ROOT}/config/cyclic.yaml",
    ]
    entries = passed[start + 1 :]
    values = config_of(Invocation(parse_config(entries), [], entries, False)).values
    assert (values["seed"], values["name"], values["chi"]) == (1000, "0.30", [0, 0.1])
    assert values["load"] == {"strain": [0.02], "direction": "y", "free_sides": False}


@pytest.mark.parametrize("entry", ["chi", "=1", "chi=", "load..strain=1", "chi=[0.1"])
def test_a_malformed_config_argument(entry):
    with pytest.raises(lsmcore.InputError, match="--config"):
        snakemake_arguments(["--config", entry], ROOT)


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u2009"])
def test_no_break_spaces_are_spaces_except_within_a_value(tmp_path, space):
    text = """name: my study  # pasted
n_points: 10 000 \r
chi: [ 0.1, 0.3 ]
 \n
load:
  - { strain: 0.02, label: "a,  b" }
  - strain:  -0.01
    label: c d
"""
    (path := tmp_path / "c.yaml").write_text(text.replace(" ", space), encoding="utf-8")
    for file in path, _readable_config(path):
        read = {} if file == path else yaml.safe_load(file.read_bytes())
        values = config_of(Invocation(read, [file], [f"dim=[2,{space}3]"], False)).values
        assert (values["name"], values["n_points"]) == ("my study", 10_000)
        assert (values["chi"], values["dim"]) == ([0.1, 0.3], [2, 3])
        assert [(load["strain"], load["label"]) for load in values["load"]] == [
            ([0.02], f"a,{space * 2}b"),
            ([-0.01], f"c{space}d"),
        ]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("# chi: 0.3\n", {}),
        ("seed:\t3\t# mine\nchi: [0,\t0.3]\t\n", {"seed": 3, "chi": [0, 0.3]}),
        ("\n", "is empty"),
        ("- chi\n", "a line for each key"),
        ("```yaml\nseed: 3\n```\n", "Remove the lines of ```"),
        ("load:\n\tstrain: 0.1\n", "line 2: .*Indent with spaces"),
    ],
)
def test_configs_as_they_are_pasted(tmp_path, text, keys):
    (path := tmp_path / "c.yaml").write_text(text)
    if isinstance(keys, dict):
        assert load_configfile(_readable_config(path)) == keys
    else:
        with pytest.raises(lsmcore.InputError, match=keys):
            _readable_config(path)
