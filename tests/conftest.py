import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from dfsp.runtime.compiling.kernels import Kernel
from dfsp.runtime.tuning.effort import Interpreting

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=["compiled", "interpreted"])
def engine(request, monkeypatch):
    """Run a test on machine code, and again on the same source interpreted."""
    if request.param == "compiled":
        monkeypatch.setattr(Interpreting, "ALLOWANCE", -1)
    else:
        monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.function(*args))
    return request.param


@pytest.fixture
def cli(tmp_path):
    """Run the real command in an empty folder."""

    def run(*args, code=0, env=None):
        done = subprocess.run(
            [sys.executable, "-P", "-m", "dfsp", *map(str, args)],
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file, or a list of rows as CSV."""
    import dfsp
    from sheets import text

    def read(content, **options):
        content = text(content) if isinstance(content, list) else content
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return dfsp.read(path, **options)

    return read
