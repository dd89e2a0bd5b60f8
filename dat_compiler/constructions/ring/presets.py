"""The EEPROM parts that `--part` knows, and the options that each stands for."""

# What a name gives is a stored format, so a row never changes. The manual names each source.
PRESETS: dict[str, dict[str, int]] = {
    "atmega328p": {"endurance": 100_000},
    "24xx128": {"endurance": 1_000_000, "stride": 64},
    "m24m02": {"stride": 4},
}
