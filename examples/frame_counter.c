/* Runs the hooks of spi_nor.c on a model of the part's commands. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "frames.h"
#include "spi_nor.h"

enum { SIZE = 65536, SECTOR = 4096, PAGE = 256 };

static uint8_t memory[SIZE];
static unsigned erases, busy, enabled, locked;

int spi_transfer(const uint8_t *head, size_t head_size, const uint8_t *out, uint8_t *in,
                 size_t size)
{
    const size_t address = (head_size == 4) ? ((size_t)head[2] << 8 | head[3]) : 0;
    if (head[0] == 0x05) {
        *in = (uint8_t)((busy > 0) | enabled << 1);
        busy -= busy > 0;
    } else if (busy > 0) {
        return 1; /* the real part would ignore the command */
    } else if (head[0] == 0x06) {
        enabled = !locked;
    } else if (head[0] == 0x03) {
        memcpy(in, &memory[address], size);
    } else if (enabled) {
        for (size_t i = 0; i < size; i++) {
            memory[address / PAGE * PAGE + (address + i) % PAGE] &= out[i];
        }
        if (head[0] == 0x20) {
            memset(&memory[address / SECTOR * SECTOR], 0xFF, SECTOR);
            erases++;
        }
        busy = 3;
        enabled = 0;
    }
    return 0;
}

int main(void)
{
    spi_nor part = { 4 * SECTOR };
    frames_state state;
    memset(memory, 0xFF, sizeof memory);
    for (int boot = 0; boot < 100; boot++) {
        if (frames_open(&part, &state) != FRAMES_OK) { return 1; }
        for (int frame = 0; frame < 100; frame++) {
            if (frames_add(&part, &state, 1) != FRAMES_OK) { return 1; }
        }
    }
    printf("%" PRIu64 " frames with %u erases\n", state.count, erases);

    locked = 1; /* a write-protected part takes every command, and changes nothing */
    return (frames_add(&part, &state, 1) == FRAMES_E_WORN) ? 0 : 1;
}
