/* I2C, bit by bit, on QEMU's MPS2 board, under examples/serial_eeprom.c. Each boot adds 25. */
#include "hours.h"
#include "qemu_boot.h"
#include "serial_eeprom.h"

#define LINES REGISTER(0x4002A000u) /* a write releases lines, and a read gives their levels */
#define PULL_LOW REGISTER(0x4002A004u)
enum { CLOCK = 1, DATA = 2 };

/* Sends one bit, and returns the level of the data line during its clock pulse. */
static bool exchange(bool bit)
{
    if (bit) {
        LINES = DATA;
    } else {
        PULL_LOW = DATA;
    }
    LINES = CLOCK;
    const bool level = (LINES & DATA) != 0u;
    PULL_LOW = CLOCK;
    return level;
}

/* Returns whether the byte was acknowledged. */
static bool send(unsigned byte)
{
    for (unsigned mask = 0x80u; mask != 0u; mask >>= 1u) { (void)exchange((byte & mask) != 0u); }
    return !exchange(true);
}

static uint8_t receive(bool is_last)
{
    unsigned byte = 0u;
    for (int i = 0; i < 8; i++) { byte = (byte << 1u) | exchange(true); }
    (void)exchange(is_last);
    return (uint8_t)byte;
}

static bool start(unsigned device, bool to_read)
{
    LINES = DATA;
    LINES = CLOCK;
    PULL_LOW = DATA;
    PULL_LOW = CLOCK;
    return send((device << 1u) | to_read);
}

int i2c_transfer(uint8_t device, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size)
{
    bool acknowledged = start(device, false);
    for (size_t i = 0; i < out_size; i++) { acknowledged = acknowledged && send(out[i]); }
    if (acknowledged && in_size > 0u) {
        acknowledged = start(device, true);
        for (size_t i = 0; i < in_size; i++) { in[i] = receive(i + 1u == in_size); }
    }
    PULL_LOW = DATA;
    LINES = CLOCK;
    LINES = DATA;
    return acknowledged ? 0 : 1;
}

static bool count_one_boot(void)
{
    serial_eeprom part = { 0x50u, 0x1240u };
    hours_state state;
    return hours_open(&part, &state) == HOURS_OK && hours_add(&part, &state, 25u) == HOURS_OK;
}
