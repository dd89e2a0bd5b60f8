/* Counts the boots of an ESP32. In the folder above this one, run:
 *   datc generate --part esp32 --port esp-idf --name boots -o main
 *   idf.py flash monitor
 */
#include <stdio.h>

#include "boots_port.h"

void app_main(void)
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
