/* Counts boots in the flash of an nRF51, as on the first micro:bit. `make -C examples nrf51` runs
 * it under QEMU, where it resets itself until it has turned the page twice. */
#include "flash_boots.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define NVMC_READY REGISTER(0x4001E400u)
#define NVMC_CONFIG REGISTER(0x4001E504u)
#define NVMC_ERASEPAGE REGISTER(0x4001E508u)
#define UART_STARTTX REGISTER(0x40002008u)
#define UART_TXDRDY REGISTER(0x4000211Cu)
#define UART_ENABLE REGISTER(0x40002500u)
#define UART_TXD REGISTER(0x4000251Cu)
#define AIRCR REGISTER(0xE000ED0Cu)

enum { READ_ONLY, WRITING, ERASING };
#define FIRST_PAGE 0x3F800u /* the last two of 256, far above the program */
#define BOOTS 600u

static void configure(uint32_t mode)
{
    while (NVMC_READY == 0u) {}
    NVMC_CONFIG = mode;
    while (NVMC_READY == 0u) {}
}

int flash_boots_read(void *ctx, uint32_t offset, uint8_t *data, size_t size)
{
    (void)ctx;
    for (size_t i = 0u; i < size; i++) {
        data[i] = *(const volatile uint8_t *)(FIRST_PAGE + offset + i);
    }
    return 0;
}

int flash_boots_program(void *ctx, uint32_t offset, const uint8_t *data, size_t size)
{
    (void)ctx;
    for (size_t i = 0u; i < size; i += 4u) {
        uint32_t word = 0u; /* `data` need not be aligned */
        for (size_t byte = 4u; byte > 0u; byte--) {
            word = (word << 8u) | data[(i + byte) - 1u];
        }
        configure(WRITING);
        REGISTER(FIRST_PAGE + offset + i) = word;
    }
    configure(READ_ONLY);
    return 0;
}

int flash_boots_erase(void *ctx, uint32_t offset)
{
    (void)ctx;
    configure(ERASING);
    NVMC_ERASEPAGE = FIRST_PAGE + offset;
    configure(READ_ONLY);
    return 0;
}

static void put(char letter)
{
    UART_TXDRDY = 0u;
    UART_TXD = (uint8_t)letter;
    while (UART_TXDRDY == 0u) {}
}

static void print_line(const char *label, uint32_t number)
{
    UART_ENABLE = 4u;
    UART_STARTTX = 1u;
    for (const char *c = label; *c != '\0'; c++) { put(*c); }
    for (uint32_t place = 1000u; place > 0u; place /= 10u) {
        put((char)('0' + ((number / place) % 10u)));
    }
    put('\n');
}

static void leave_the_emulator(void)
{
    register uint32_t request __asm__("r0") = 0x18u; /* semihosting: exit */
    register uint32_t reason __asm__("r1") = 0x20026u;
    __asm__ volatile("bkpt 0xAB" : : "r"(request), "r"(reason));
}

void reset(void)
{
    flash_boots_state state;
    int status = flash_boots_open(NULL, &state);
    if (status == FLASH_BOOTS_E_WORD) {
        /* QEMU's flash starts as zeros. A product should erase only if it may lose the count. */
        print_line("foreign data; erasing pages: ", FLASH_BOOTS_PAGES);
        status = flash_boots_init(NULL);
        status = (status != 0) ? status : flash_boots_open(NULL, &state);
    }
    status = (status != 0) ? status : flash_boots_add(NULL, &state, 1u);
    if (status != 0) {
        print_line("error ", (uint32_t)-status);
    } else {
        print_line("boot ", (uint32_t)state.count);
    }
    if ((status != 0) || (state.count == BOOTS)) { leave_the_emulator(); }
    AIRCR = 0x05FA0004u; /* a system reset */
    for (;;) {}
}

extern uint32_t stack_top; /* from cortex_m.ld */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*entry)(void);
} vectors = { &stack_top, reset };
