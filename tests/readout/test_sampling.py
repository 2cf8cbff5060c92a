"""`measure` on a schedule, with several tags, and when things go wrong."""
import pytest

from harness import START_UP, cellbench

ALL_TAGS = ["discover", {"authenticate": {"uid": "all"}}, *START_UP[2:]]
CACHED = [*START_UP[:-1], {"init_sensor": {"calibration": "cached"}}]
UIDS = [f"E00401580000000{i}" for i in (1, 2, 3)]
DATA_SHEET = dict(AC1=408, AC2=-72, AC3=-14383, AC4=32741, AC5=32757, AC6=23153, B1=6190, B2=4, MB=-32768,
                  MC=-8711, MD=2868)
REAL_BENCH = {"reader": {"adapter": "ftdi://ftdi:2232h:NOSUCHSERIAL/1"}}


def three_tags(**more):
    return {"virtual": {"tags": [{"uid": uid, "sensor": {"temperature": f"{10 * (i + 1)} degC"}, **more}
                                 for i, uid in enumerate(UIDS)]}}


def measure(**arguments):
    return {"measure": arguments}


def by_tag(run):
    tags = {row["iteration"]: int(float(row["value"])) for row in run.samples("tag")}
    return [(tags[row["iteration"]], round(float(row["value"]))) for row in run.samples("temperature")]


def test_a_fixed_rate_keeps_its_grid(lab):
    run = lab.run([*START_UP, measure(count=20, rate="10 Hz")])
    starts = [float(row["time_s"]) for row in run.samples("jitter")]
    assert [time - starts[0] for time in starts] == pytest.approx([i / 10 for i in range(20)], abs=1e-5)
    assert run.values("missed_deadlines") == [0]


def test_a_rate_out_of_reach_misses_every_period(lab):
    run = lab.run([*START_UP, measure(count=20, period="10 ms")])
    assert len(run.values("temperature")) == 20
    assert run.values("missed_deadlines") == [run.step("measure")["duration_ms"] // 10]
    assert 0 < max(run.values("jitter")) < 10


@pytest.mark.parametrize("overlap", ["always", "never"])
@pytest.mark.parametrize("state", ["master", "factory"])
def test_each_value_belongs_to_its_tag(lab, overlap, state):
    run = lab.run([*ALL_TAGS, measure(count=2, pressure=True, verify="each", overlap=overlap)],
                  bench=three_tags(state=state))
    assert run.status == 0, run.output
    assert run.step("measure")["facts"]["uids"] == UIDS
    assert by_tag(run) == [(1, 10), (2, 20), (3, 30)] * 2


@pytest.mark.parametrize("kind", [{}, *({"pressure": True, "oversampling": n} for n in range(4))])
def test_auto_overlaps_where_that_is_faster(lab, kind):
    steps = [measure(count=2, overlap=mode, **kind) for mode in ("auto", "always", "never")]
    run = lab.run([*ALL_TAGS, *steps], bench=three_tags())
    auto, always, never = (step["duration_ms"] for step in run.steps[-3:])
    assert auto <= min(always, never) * 1.01


def test_one_forged_tag_among_several_stops_the_run(lab):
    bench = three_tags()
    bench["virtual"]["tags"][2]["signature"] = "11" * 32
    run = lab.run([*ALL_TAGS, "measure"], bench=bench)
    assert run.errors == ["bad_signature"] and not run.values("temperature")


def test_mutual_authentication_is_repeated_at_each_turn(lab):
    aes = {"key": "000102030405060708090A0B0C0D0E0F"}
    exchanges = {}
    for mode in ("one_way", "mutual"):
        run = lab.run([*ALL_TAGS, measure(count=2)],
                      bench={**three_tags(aes=aes), "trust": {"aes": {**aes, "mode": mode}}})
        assert by_tag(run) == [(1, 10), (2, 20), (3, 30)] * 2, run.output
        exchanges[mode] = run.step("measure")["exchanges"]
    assert exchanges["one_way"] == 6 * 6
    assert exchanges["mutual"] >= 6 * (6 + 3)


def test_the_others_go_on_without_a_missing_tag_which_may_come_back(lab):
    steps = [*ALL_TAGS, {"simulate": {"tag": 2, "distance": "1 m"}}, measure(count=2, on_loss="skip")]
    run = lab.run(steps, bench=three_tags())
    assert run.status == 0 and by_tag(run) == [(1, 10), (3, 30)] * 2
    assert (run.values("lost_samples"), run.values("retries")) == ([2], [6])

    back = lab.run([*steps, {"simulate": {"tag": 2, "distance": "2 cm"}}, {"wait": "20 ms"}, "measure"],
                   bench=three_tags())
    assert back.status == 0 and back.values("temperature")[-3:] == pytest.approx([10, 20, 30], abs=0.11)


@pytest.mark.parametrize("on_loss, lost", [("fail", 1), ("skip", 2)])
def test_a_step_without_any_sample_fails_and_still_counts(lab, on_loss, lost):
    away = {"simulate": {"distance": "1 m"}}
    run = lab.run([*START_UP, away, measure(count=2, retries=2, on_loss=on_loss)])
    assert (run.errors, run.status) == (["tag_lost"], 1)
    assert (run.values("lost_samples"), run.values("retries")) == ([lost], [2 * lost])


def test_a_recovery_is_in_the_report(lab):
    restart = [{"simulate": {"distance": "1 m"}}, {"wait": "50 ms"}, {"simulate": {"distance": "2 cm"}},
               {"wait": "50 ms"}]
    run = lab.run([*START_UP, *restart, measure(count=3)])
    assert run.status == 0 and run.values("temperature") == [25] * 3
    assert (run.values("retries"), run.values("losses")) == ([1], [1])
    assert run.values("recovery_time") == run.values("sample_time")[:1]
    assert "tag_reset" in run.output


@pytest.mark.parametrize("fault, losses", [
    ({"kind": "reply_lost"}, 0),
    ({"kind": "field_cut", "for": "20 ms"}, 1),
    ({"kind": "brown_out"}, 1),
    ({"kind": "sensor_nak", "for": "20 ms"}, 1),
    ({"kind": "bus_held", "for": "20 ms"}, 1),
    ({"kind": "adapter_stall", "for": 1}, 1),
    ({"kind": "short_read"}, 1),
])
def test_a_passing_fault_costs_no_sample(lab, fault, losses):
    run = lab.run([*START_UP, {"fault": {"after": "150 ms", **fault}}, measure(count=8, verify="each")])
    assert run.status == 0, run.output
    assert run.values("temperature") == [25] * 8
    assert run.values("losses") == [losses] and len(run.values("recovery_time")) == 1


@pytest.mark.parametrize("patience, status", [("0 s", 3), ("1 s", 3), ("5 s", 0)])
def test_an_unplugged_adapter_is_waited_for_if_the_bench_file_asks(lab, patience, status):
    unplug = {"fault": {"kind": "unplug", "after": "100 ms", "for": "2 s"}}
    run = lab.run([*START_UP, unplug, measure(count=10)], bench={"recovery": {"wait_for_adapter": patience}})
    assert run.status == status, run.output
    if status:
        assert run.errors == ["adapter_lost"] and 0 < len(run.values("temperature")) < 10
    else:
        assert run.values("temperature") == [25] * 10 and "adapter opened again" in run.output
        assert 2000 < run.values("recovery_time")[0] < 2500


@pytest.mark.parametrize("position", range(6))
def test_the_other_steps_wait_for_the_adapter_too(lab, position):
    steps = [*START_UP, "read_memory", "measure"]
    steps.insert(position, {"fault": {"kind": "unplug", "for": "1 s"}})
    run = lab.run(steps, bench={"recovery": {"wait_for_adapter": "5 s"}})
    assert run.status == 0 and run.values("temperature") == [25], run.output
    assert run.steps[position + 1]["duration_ms"] > 1000


def test_energy_follows_the_time_with_the_field_on(lab):
    power = {"power": {"field_on": "2 W", "field_off": "100 mW"}}
    run = lab.run([*START_UP, measure(count=3, period="1 s", field_off=True), "read_sram"], bench=power)
    assert run.status == 0 and run.values("temperature") == [25] * 3
    busy = run.values("wake_time")[-1] + run.values("sample_time")[-1]
    assert run.values("energy_estimate")[-1] == pytest.approx(2 * busy + 0.1 * (1000 - busy), rel=0.06)
    assert not lab.run([*START_UP, "measure"]).values("energy_estimate")


def test_a_cached_calibration_is_not_read(lab):
    run = lab.run([*CACHED, "field_off", *CACHED, "measure"])
    first, second = (step["exchanges"] for step in run.steps if step["name"] == "init_sensor")
    assert first > 0 == second and run.values("temperature") == [25]


@pytest.mark.parametrize("verify", ["last", "each"])
def test_each_notices_a_listed_calibration_that_is_wrong(lab, verify):
    bench = {"virtual": {"tags": [{"uid": UIDS[0]}]},
             "calibrations": [{"uid": UIDS[0], "calibration": DATA_SHEET}]}
    run = lab.run([*CACHED, measure(verify=verify)], bench=bench)
    assert run.status == 0 and run.step("init_sensor")["exchanges"] == 0
    assert (run.values("temperature") == [25]) == ("bad_calibration" in run.output) == (verify == "each")


@pytest.mark.parametrize("content, hint", [
    ({"steps": [*START_UP, measure(rate="1 Hz", period="1 s")]}, "only one"),
    ({"steps": [*START_UP, measure(field_off=True)]}, "`rate`"),
    ({"steps": [*START_UP, measure(rate="0 Hz")]}, "Hz"),
    ({**REAL_BENCH, "planted_bugs": ["no_status_check"]}, "virtual bench only"),
    ({"power": {"field_on": "1 W"}}, "field_off"),
    ({"calibrations": [{"uid": UIDS[0], "calibration": {**DATA_SHEET, "MD": -1}}]}, "FFFFh"),
    ({"calibrations": [{"uid": UIDS[0], "calibration": DATA_SHEET}] * 2}, "listed already"),
])
def test_bad_settings_are_refused_with_their_place(lab, content, hint):
    path = lab.file("bad.yaml", content if "steps" in content else {"reader": {}, **content})
    checked = cellbench("check", path)
    assert checked.returncode == 2 and "bad.yaml:1:" in checked.stderr and hint in checked.stderr
