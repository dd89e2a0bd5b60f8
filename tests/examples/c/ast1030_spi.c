/* The SPI controller of QEMU's AST1030, under examples/spi_nor.c. Each boot adds 3,000. */
#include "frames.h"
#include "qemu_boot.h"
#include "spi_nor.h"

#define CONFIGURATION REGISTER(0x7E620000u)
#define CHIP_0_CONTROL REGISTER(0x7E620010u)
#define BUS (*(volatile uint8_t *)0x80000000u)
enum { CHIP_0_WRITABLE = 1 << 16, USER_MODE = 3, DESELECT = 4 };

int spi_transfer(const uint8_t *head, size_t head_size, const uint8_t *out, uint8_t *in,
                 size_t size)
{
    CHIP_0_CONTROL = USER_MODE;
    for (size_t i = 0; i < head_size; i++) { BUS = head[i]; }
    for (size_t i = 0; i < size; i++) {
        if (out != NULL) {
            BUS = out[i];
        } else {
            in[i] = BUS;
        }
    }
    CHIP_0_CONTROL = USER_MODE | DESELECT;
    return 0;
}

static bool count_one_boot(void)
{
    spi_nor part = { 0x123000u };
    frames_state state;
    CONFIGURATION |= CHIP_0_WRITABLE;
    CHIP_0_CONTROL = USER_MODE | DESELECT;
    int status = frames_open(&part, &state);
    for (int i = 0; i < 300 && status == FRAMES_OK; i++) { status = frames_add(&part, &state, 10); }
    return status == FRAMES_OK;
}
