/* A driver for examples/odd_blank.c. The flash model's blank half-words appear as 0xE339. */
#include "chip.h"

static const uint8_t MASK[2] = { 0xC6, 0x1C };

int part_read(uint32_t offset, uint8_t *data, size_t size)
{
    const int result = chip_read(offset, data, size);
    for (size_t i = 0; i < size; i++) { data[i] ^= MASK[(offset + i) % 2]; }
    return result;
}

int part_program_half_word(uint32_t offset, const uint8_t data[2])
{
    const uint8_t cells[2] = { data[0] ^ MASK[0], data[1] ^ MASK[1] };
    return chip_program(offset, cells, 2);
}

int part_erase(uint32_t offset)
{
    return chip_erase(offset, 4096);
}
