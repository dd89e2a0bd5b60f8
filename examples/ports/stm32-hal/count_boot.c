/* Counts the boots of an STM32. In a project from STM32CubeMX:
 *   1. Run  datc generate --part stm32l4 --port stm32-hal --name boots -o Core/Src
 *   2. Copy this file to Core/Src, and call count_boot() from main, after HAL_Init.
 *   3. Edit the linker script as stm32l476.ld shows, or stm32f407.ld for --part stm32f4.
 *   4. If boots_port.c defines NMI_Handler, delete the one in stm32*_it.c.
 */
#include <stdio.h>

#include "boots_port.h"

void count_boot(void)
{
    boots_state state;
    int status = boots_open(NULL, &state);
    if (status == BOOTS_OK) { status = boots_add(NULL, &state, 1u); }

    if (status == BOOTS_OK) {
        printf("boot %lu\n", (unsigned long)state.count);
    } else {
        const char *problem = boots_port_problem();
        printf("error %d: %s\n", status, (problem != NULL) ? problem : "see boots.h");
    }
}
