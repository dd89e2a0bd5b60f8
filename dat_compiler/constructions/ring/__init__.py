"""`ring`: a counter for EEPROM that wears its bytes evenly and survives power cuts."""
