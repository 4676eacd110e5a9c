"""Fixtures for the tests of saving: a folder with jobs in it, and several processes at once."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from paths import PROJECTS


@pytest.fixture
def job_folder(tmp_path, monkeypatch):
    """The working folder, with a project of a line and the tables of other work."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(PROJECTS / "line-abcd.sadj", "job.sadj")
    Path("line.csv").write_text("from,to,distance\nP,Q,10.001\nQ,R,20.002\nP,R,30.004\n")
    Path("three.csv").write_text("from,to,distance\n1,2,41.2713\n2,3,88.6402\n1,3,129.9127\n")
    Path("d.csv").write_text("d\n14.9\n14.6\n14.8\n")
    Path("xy.csv").write_text("x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.9\n")
    return tmp_path


@pytest.fixture
def at_once():
    """Runs a script in a process for each argument. They go on together once all have printed a line and wait."""

    def run(script, arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        processes = [subprocess.Popen([sys.executable, "-c", script, word], **pipes) for word in arguments]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            os.write(process.stdin.fileno(), b"\n")
        for process in processes:
            process.communicate()
        assert not any(process.returncode for process in processes)

    return run


@pytest.fixture
def kept(job_folder):
    """The contents of the previous versions."""
    return lambda folder=job_folder: sorted(path.read_bytes() for path in folder.glob("previous versions/*"))
