"""The benchmark of a tally beside littlefs."""

import dat_compiler as dc
from dat_compiler.benchmark.flash import measure_flash


def test_start_up_is_counted_in_calls_bytes_and_time_on_the_bus():
    counter = dc.counter(page=256, unit=4)
    row = measure_flash(counter._design)
    assert row["counts_per_erase"] == dc.info(counter)["counts_per_erase"]
    for side in ("", "littlefs_"):
        calls = row[f"{side}start_calls"]
        size = row[f"{side}start_bytes"]
        assert 4 < calls <= row[f"{side}start_worst_calls"] and size >= 4 * calls
        assert abs(row[f"{side}start_spi_us"] - (14 * calls + size)) <= 8  # each is rounded
