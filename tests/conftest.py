"""CTest sets NOISEFLOOR to the program under test, which is at the top of its build folder."""
import json
import os
import subprocess
from pathlib import Path

import pytest


class Program:
    source = Path(__file__).parent.parent
    path = Path(os.environ.get("NOISEFLOOR", source / "build/noisefloor"))

    def __call__(self, *arguments, status=0, launcher=(), **options):
        """Runs it, and asserts the exit status unless that is None."""
        done = subprocess.run([*launcher, self.path, *map(str, arguments)], capture_output=True, text=True,
                              errors="replace", timeout=300, **options)
        assert status in (None, done.returncode), done.stdout + done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def start(self, *arguments):
        return subprocess.Popen([self.path, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@pytest.fixture(scope="session")
def noisefloor():
    return Program()


@pytest.fixture(scope="session")
def room():
    return Program.source / "tests/cli/room.toml"


@pytest.fixture(scope="session")
def room_table(noisefloor, room, tmp_path_factory):
    table = tmp_path_factory.mktemp("room") / "room.h5"
    noisefloor("certify", room, "-o", table)
    return table
