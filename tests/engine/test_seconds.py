from plugin_bridge.engine.seconds import Seconds


def reached(seconds, *moments):
    return [due for moment in moments for due in seconds.reach(*moment)]


def test_a_logs_second_is_due_once_the_next_has_begun():
    seconds = Seconds(live=False)
    assert reached(seconds, (0.5, 100.5), (0.9, 100.9)) == []
    assert reached(seconds, (2.25, 102.25)) == [(0, 100), (1, 101)]
    assert list(seconds.finish()) == [(2, 102)]


def test_a_silence_of_days_gives_ten_minutes():
    due = reached(Seconds(live=False), (0, 100), (300_000, 300_100), (300_001, 300_101))
    assert [utc for _, utc in due] == [*range(100, 701), 300_100]


def test_a_clock_set_back_relabels_later_seconds_only():
    assert reached(Seconds(live=False), (0, 5000), (1, 1401), (2, 1402)) == [(0, 5000), (1, 1401)]


def test_live_a_second_is_due_as_it_begins_and_sleep_is_not_caught_up():
    due = reached(Seconds(live=True), (0.5, 100.5), (1.25, 101.25), (9000, 9100))
    assert due == [(1, 101), (8998, 9098), (8999, 9099), (9000, 9100)]
