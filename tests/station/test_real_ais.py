"""Real AIS has no truth, so each report is held against what was said just before it came."""

import numpy as np
import pytest

from plugin_bridge.model.readings import AisIdentity, AisPosition
from scripts.benchmarks.station_logs import TANKER, TUG, escorted, foreseen, readings_of


@pytest.fixture(scope="module")
def hakefjord(data):
    return readings_of(data / "ais" / "hakefjord_tanker_with_tug_2015.nmea")


@pytest.mark.parametrize(("own", "guide", "bearing_deg"), [(TUG, TANKER, 17), (TANKER, TUG, 197)])
def test_the_tug_and_the_tanker_hold_steady(hakefjord, own, guide, bearing_deg):
    stations = escorted(hakefjord, own, guide)[330:]
    known = [station for station in stations if station]
    assert len(known) > 0.99 * len(stations)
    assert all(120 < station.range_m < 165 for station in known)
    assert np.median([np.degrees(each.bearing_rad) for each in known]) == pytest.approx(
        bearing_deg, abs=2
    )
    assert np.percentile(np.abs(np.diff([each.apart_m for each in known])), 95) < 3


def test_the_tankers_antenna_is_read_as_abaft_midships(hakefjord):
    identity = next(r for _, r in hakefjord if isinstance(r, AisIdentity) and r.mmsi == TANKER)
    assert identity.antenna.forward_m == -46


@pytest.mark.parametrize("log", ["baltic_kadet_ships_turning_2013", "frio_274m_tanker_rot_2014"])
def test_the_next_report_of_a_real_ship_lies_within_the_stated_error(data, log):
    readings = readings_of(data / "ais" / f"{log}.nmea")
    misses_m, held = foreseen([r for _, r in readings if isinstance(r, AisPosition)])
    assert len(held) > 100
    assert np.mean(held) > 0.93
    assert np.median(misses_m) < 5
