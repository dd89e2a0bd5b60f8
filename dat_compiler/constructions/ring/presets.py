"""The EEPROM parts that `--part` knows. docs/boards.md names the source of each figure."""

from ..preset import Preset

PRESETS = {
    "atmega328p": Preset("ATmega328P, as on the Arduino Uno and Nano", {"endurance": 100_000}),
    "24xx128": Preset("24AA128, 24LC128 and 24FC128", {"endurance": 1_000_000, "stride": 64}),
    "m24m02": Preset("M24M02", {"stride": 4}),
}
