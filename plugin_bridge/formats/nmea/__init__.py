"""NMEA 0183 and AIS: `decoder` reads them, `writer` and `alerts` write them."""
