import re

import pytest


def test_every_command_has_help_with_an_example(noisefloor):
    commands = re.findall(r"^  (\w+)  ", noisefloor("--help").stdout.split("Subcommands:")[1], re.MULTILINE)
    assert {"certify", "info", "check", "validate", "simulate", "replay", "solve"} <= set(commands)
    for command in commands:
        assert f"noisefloor {command} " in noisefloor(command, "--help").stdout.split("Example:")[1]


def test_certify_and_info_give_the_same_figures(noisefloor, room, tmp_path):
    table = tmp_path / "table.h5"
    made = noisefloor.json("certify", room, "-o", table, "--sigma-y", "0.5,0.05,0.5", "--sigma-u", "0.3,0.1")
    shown = noisefloor.json("info", table)
    assert shown.items() <= made.items()
    assert [(p["sigma_y"], p["sigma_u"]) for p in shown["points"]] == [(0.05, 0.1), (0.05, 0.3), (0.5, 0.1), (0.5, 0.3)]
    assert shown["scope"] == "lattice" and shown["floor"] == pytest.approx(2 * 0.01 / 0.07)
    for key in ("delta_q", "loss_theorem", "loss_greedy", "loss_worst", "loss_at_start"):
        assert [len(row) for row in shown[key]] == [4] * 4
    assert noisefloor.json("check", table, "--model", room)["verdict"] == "valid"
    assert [file.name for file in tmp_path.iterdir()] == ["table.h5"]


def test_check_tells_another_input_from_the_one_used(noisefloor, room, room_table, tmp_path):
    other = tmp_path / "other.toml"
    other.write_text(room.read_text().replace("crash = 20.0", "crash = 21.0"))
    verdict = noisefloor.json("check", room_table, "--model", other, status=1)
    assert verdict["verdict"] == "invalid" and verdict["failures"][0]["claim"] == "input"
    noisefloor("check", room_table, "--model", noisefloor.source / "data/tiger.pomdp", status=1)


def test_validate_does_not_depend_on_threads(noisefloor, room_table):
    one, two = (noisefloor.json("validate", room_table, "--trials", 50, "--threads", n) for n in (1, 2))
    assert one == two
    keys = {"sigma_y", "sigma_u", "lipschitz", "proxy", "predicted", "simulated", "standard_error", "crash_rate"}
    assert keys <= one["points"][0].keys()


@pytest.mark.parametrize("arguments, cause", [
    (["--sigma-y", "0"], "positive"),
    (["--sigma-y", "nan"], "finite"),
    (["--epsilon", "-1"], "positive"),
    (["--epsilon", "1e-14"], "cannot be met"),
    (["--memory", "50K"], "would fit"),
    (["--threads", "0"], "whole number"),
    (["--cover", "round"], "radius"),
    (["--bogus"], "--bogus"),
])
def test_bad_options_leave_an_existing_table_alone(noisefloor, room, tmp_path, arguments, cause):
    table = tmp_path / "table.h5"
    table.write_text("precious")
    assert cause in noisefloor("certify", room, "-o", table, *arguments, status=2).stderr
    assert table.read_text() == "precious" and len(list(tmp_path.iterdir())) == 1


def test_bad_paths_are_named(noisefloor, room, tmp_path):
    assert "cannot write there" in noisefloor("certify", room, "-o", tmp_path / "no/table.h5", status=2).stderr
    assert "cannot write there" in noisefloor("certify", room, "-o", tmp_path, status=2).stderr
    assert "cannot open" in noisefloor("certify", tmp_path / "no.toml", "-o", tmp_path / "t.h5", status=2).stderr
    assert "not an HDF5 file" in noisefloor("info", room, status=2).stderr
    assert "name it as world.map" in noisefloor("certify", "office.yaml", "-o", tmp_path / "t.h5", status=2).stderr
    assert "goes to certify" in noisefloor("solve", room, status=2).stderr
    assert "did you mean certify" in noisefloor("certfy", status=2).stderr
