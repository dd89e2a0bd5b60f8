"""The flash parts that `--part` knows, and the options that each stands for."""

# What a name gives is a stored format, so a row never changes. The manual names each source.
PRESETS: dict[str, dict[str, int]] = {
    "w25q": {"page": 4096, "unit": 1, "programs": 1, "endurance": 100_000},
    "nrf52832": {"page": 4096, "unit": 4, "programs": 1, "endurance": 10_000},
    "stm32f103xb": {"page": 1024, "unit": 2, "programs": 1, "endurance": 10_000},
    "stm32g030": {"page": 2048, "unit": 8, "programs": 1, "endurance": 1_000},
    "stm32g474": {"page": 2048, "unit": 8, "programs": 1, "endurance": 10_000},
}
