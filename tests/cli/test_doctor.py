def test_doctor_tries_the_worker_and_names_what_is_missing(
    isolane, examples, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("OPENCPN_PLUGIN_DIRS", raising=False)
    files = "--ship", examples / "ship.toml", "--marks", examples / "ship.toml"
    report = isolane("doctor", *files, "--format", "json").json
    checks = {check["name"]: check for check in report["checks"]}
    assert not report["ok"]
    assert [checks[name]["ok"] for name in ("Worker", "Ship file", "Marks file")] == [
        True,
        True,
        False,
    ]
    assert "scripts/install" in checks["Plugin"]["remedy"]

    (tmp_path / ".local/lib/opencpn").mkdir(parents=True)
    (tmp_path / ".local/lib/opencpn/libisolane_pi.so").touch()
    assert "enable Isolane" in isolane("doctor").out
