/* The start and end of a bare program under QEMU. The including file defines count_one_boot. */
#include <stdbool.h>
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

static bool count_one_boot(void);

static void print(const char *text)
{
    register uint32_t request __asm__("r0") = 0x04u; /* semihosting: write a string */
    register const char *argument __asm__("r1") = text;
    __asm__ volatile("bkpt 0xAB" : "+r"(request) : "r"(argument) : "memory");
}

/* Under -no-reboot, a reset makes QEMU write its drives back and exit. */
void reset(void)
{
    print(count_one_boot() ? "counted\n" : "failed\n");
    REGISTER(0xE000ED0Cu) = 0x05FA0004u;
    for (;;) {}
}

/* Both boards have RAM at address 0, where the program is loaded. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t stack;
    void (*entry)(void);
} vectors = { 0x10000u, reset };
