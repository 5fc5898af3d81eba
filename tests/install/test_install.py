import shutil
import subprocess

import pytest


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(noisefloor, tmp_path_factory):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("needs Debian's packaging tools")
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", noisefloor.path.parent / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("*.deb"))


@pytest.fixture(scope="module")
def prefix(package):
    run("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root/usr"


@pytest.fixture(scope="module")
def doorway(prefix):
    """Made by the packaged program from the packaged data."""
    table = prefix.parent / "doorway.h5"
    run(prefix / "bin/noisefloor", "certify", prefix / "share/noisefloor/data/doorway.toml", "--sigma-y", "0.05,0.8",
        "-o", table)
    return table


def build_consumer(noisefloor, prefix, folder, option):
    run("cmake", "-S", noisefloor.source / "tests/install/consumer", "-B", folder, option,
        f"-DEXAMPLES={prefix}/share/noisefloor/examples")
    run("cmake", "--build", folder, "--parallel", 2)


def test_the_package_names_its_dependencies_and_keeps_its_headers_together(package, prefix):
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libhdf5", "libhwy", "libfmt", "libssl", "libgomp", "libyaml-cpp"))
    assert [folder.name for folder in (prefix / "include").iterdir()] == ["noisefloor"]


def test_a_project_finds_the_installed_libraries_and_drives_the_doorway(noisefloor, prefix, doorway, tmp_path):
    build_consumer(noisefloor, prefix, tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert "arrived" in run(tmp_path / "robot_loop", doorway, 5, 8).lower()
    assert "[19.37" in run(tmp_path / "solve_in_code")


def test_a_project_builds_the_runtime_alone_and_drives_the_doorway(noisefloor, prefix, doorway, tmp_path):
    build_consumer(noisefloor, prefix, tmp_path, f"-DNOISEFLOOR_SOURCE={noisefloor.source}")
    assert "arrived" in run(tmp_path / "robot_loop", doorway, 5, 8).lower()
    assert not list(tmp_path.rglob("*solver*.a"))
