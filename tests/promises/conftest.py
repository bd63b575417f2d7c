import shutil

import pytest

from tests.support.tools import SAMPLES


@pytest.fixture
def work_in(tmp_path, monkeypatch):
    """Moves into a copy of one format's samples, since commands write beside what they read."""

    def work_in(format_name):
        monkeypatch.chdir(shutil.copytree(SAMPLES / format_name, tmp_path / format_name))

    return work_in
