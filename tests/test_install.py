"""The package as a user gets it: outside the checkout, with no compiler or protoc at hand."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.cli.test_plan import BERGEN
from tests.conftest import ROOT

UV = shutil.which("uv", path=f"{ROOT / '.tools/bin'}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.skipif(UV is None, reason="uv is not installed; scripts/setup installs it")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_isolane_plans_a_route(source, tmp_path, examples):
    def run(*command, **options):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    if source == "wheel":
        run(UV, "build", "--wheel", "--out-dir", tmp_path, ROOT)
        wanted = next(tmp_path.glob("*-none-any.whl"))
    elif (ROOT / ".git").exists():
        head = run("git", "-C", ROOT, "rev-parse", "HEAD").strip()
        wanted = f"git+{ROOT.as_uri()}@{head}"
    else:
        pytest.skip("this is not a git checkout")
    run(UV, "venv", "--python", sys.executable, "venv")
    run(
        UV, "pip", "install", "--python", "venv", "--constraint", ROOT / "requirements.lock", wanted
    )

    bergen = ROOT.parent / "shared/data" / BERGEN
    route = bergen if bergen.exists() else examples / "route.rtz"
    isolane, bare = tmp_path / "venv/bin/isolane", {"PATH": "", "HOME": str(tmp_path)}
    plan = json.loads(run(isolane, "plan", route, "--format", "json", env=bare))
    assert len(plan["turns"]) == len(plan["waypoints"]) - 2 > 3
    assert "<svg" in run(isolane, "plan", route, "--format", "html", env=bare)
    checks = json.loads(run(isolane, "doctor", "--format", "json", env=bare))["checks"]
    assert [check["ok"] for check in checks[:2]] == [True, True]
