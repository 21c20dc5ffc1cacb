"""The VST3 bundle in hosts that we did not write. Run `cargo xtask bundle` first.

INGOT_VST3 and INGOT_COMMAND name another bundle and another `ingot`.
"""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
COMMAND = Path(os.environ.get("INGOT_COMMAND", TARGET / "release" / "ingot")).absolute()


@pytest.fixture(scope="session")
def bundle():
    path = Path(os.environ.get("INGOT_VST3", TARGET / "bundled" / "Ingot.vst3"))
    assert path.exists(), f"{path} is missing; run `cargo xtask bundle`"
    return str(path.absolute())


class Ingot:
    """The command, run on a copy of a fixture that is deleted before the plugin sees the result."""

    def __init__(self, folder):
        self.folder = folder
        self.count = 0

    def _run(self, command, fixture, flags, suffix):
        self.count += 1
        source = Path(shutil.copy(ROOT / "tests" / "fixtures" / fixture, self.folder))
        output = self.folder / f"{self.count}{suffix}"
        subprocess.run([COMMAND, command, source, "-o", output, *flags.split()], check=True)
        source.unlink()
        return output

    def preset(self, fixture, flags=""):
        return str(self._run("preset", fixture, flags, ".vstpreset"))

    def render(self, fixture, flags):
        wav = self._run("render", fixture, flags, ".wav").read_bytes()
        return np.frombuffer(wav[wav.index(b"data") + 8 :], "<f4").reshape(-1, 2).T


@pytest.fixture
def ingot(tmp_path):
    return Ingot(tmp_path)
