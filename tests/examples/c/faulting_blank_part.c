/* A driver for examples/faulting_blank.c, whose part must never be read where it is blank. */
#include "chip.h"

enum { UNIT = 512, PART_ECC_ERROR = 116 };

int part_check_blank(uint32_t unit_offset, bool *is_blank)
{
    uint8_t unit[UNIT];
    *is_blank = chip_read(unit_offset, unit, UNIT) == CHIP_OK;
    for (size_t i = 0; i < UNIT; i++) { *is_blank = *is_blank && unit[i] == 0xFF; }
    return 0;
}

int part_read(uint32_t offset, uint8_t *data, size_t size)
{
    for (uint32_t unit = offset - offset % UNIT; unit < offset + size; unit += UNIT) {
        bool is_blank;
        (void)part_check_blank(unit, &is_blank);
        RULE(!is_blank, "reading blank flash faults");
    }
    const int result = chip_read(offset, data, size);
    return result == CHIP_ECC_ERROR ? PART_ECC_ERROR : result;
}

int part_program(uint32_t offset, const uint8_t *data, size_t size)
{
    return chip_program(offset, data, size);
}

int part_erase(uint32_t offset, size_t size)
{
    return chip_erase(offset, size);
}
