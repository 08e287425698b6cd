import pytest


def errors(run, key):
    [system] = run.json["systems"]
    return [row[key] for row in system["intervals"]]


def test_rsdn_20_loses_fourfold_from_one_second_to_four(isolane):
    run = isolane("study", "--system", "rsdn-20", "--format", "json")
    assert errors(run, "system_only_m")[:2] == pytest.approx([6.6, 26.3], abs=0.05)


@pytest.mark.parametrize("system", ["mars-75", "bras"])
@pytest.mark.parametrize("decay", [0.01, 0.5])
def test_the_exponential_forms_lose_twofold_at_any_small_decay(isolane, system, decay):
    flags = "--system", system, "--decay", decay, "--radial-error", 500, "--format", "json"
    one_m, four_m, _ = errors(isolane("study", *flags), "system_only_m")
    assert four_m / one_m == pytest.approx(2.0, abs=0.03)


@pytest.mark.parametrize("flags", [(), ("--worst",)])
def test_monte_carlo_agrees_with_the_closed_form(isolane, flags):
    systems = isolane("study", *flags, "--format", "json").json["systems"]
    assert len(systems) == 7
    for system in systems:
        assert "decay" in system["assumed"]
        for row in system["intervals"]:
            assert row["monte_carlo_m"] == pytest.approx(row["closed_form_m"], rel=0.02)
            assert system["same_stamp_m"] <= row["closed_form_m"] < system["unshared_m"]


def test_a_given_value_is_no_longer_marked_assumed(isolane):
    flags = "--system", "bras", "--receiver-noise", 3, "--format", "json"
    [system] = isolane("study", *flags).json["systems"]
    assert (system["assumed"], system["same_stamp_m"]) == (["decay"], 6.0)


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_the_table_and_the_plot(isolane, tmp_path, name, start):
    run = isolane("study", "--interval", 6, "--trials", 100, "--plot", tmp_path / name)
    assert "Loran-C, Chayka" in run.out
    assert "* Assumed" in run.out
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    "flags",
    [("--system", "decca"), ("--interval", "nan"), ("--trials", 0), ("--decay", -1),
     ("--plot", "a.txt"), ("--plot", "no/such/folder.png")],
)  # fmt: skip
def test_bad_input_exits_2(isolane, flags):
    run = isolane("study", *flags)
    assert (run.code, run.out) == (2, "")
    assert flags[0] in run.err or flags[1] in run.err
