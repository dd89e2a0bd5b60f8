/* Counts the boots of a Raspberry Pi Pico, and prints the count on its UART. In this folder, run:
 *   datc generate --part rp2040 --port pico-sdk --name boots
 *   cmake -B build && cmake --build build
 */
#include <stdio.h>

#include "boots_port.h"
#include "pico/stdlib.h"

int main(void)
{
    stdio_init_all();

    boots_state state;
    int status = boots_open(NULL, &state);
    if (status == BOOTS_OK) { status = boots_add(NULL, &state, 1u); }

    if (status == BOOTS_OK) {
        printf("boot %lu\n", (unsigned long)state.count);
    } else {
        const char *problem = boots_port_problem();
        printf("error %d: %s\n", status, (problem != NULL) ? problem : "see boots.h");
    }
    return 0;
}
