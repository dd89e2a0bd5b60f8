/* Counts the boots of an nRF52840 DK. In this folder, run:
 *   datc generate --part nrf52840 --port zephyr --name boots
 *   west build -b nrf52840dk/nrf52840 && west flash
 * Before Zephyr 3.7, the board's name is nrf52840dk_nrf52840.
 */
#include <zephyr/sys/printk.h>

#include "boots_port.h"

int main(void)
{
    boots_state state;
    int status = boots_open(NULL, &state);
    if (status == BOOTS_OK) { status = boots_add(NULL, &state, 1u); }

    if (status == BOOTS_OK) {
        printk("boot %lu\n", (unsigned long)state.count);
    } else {
        const char *problem = boots_port_problem();
        printk("error %d: %s\n", status, (problem != NULL) ? problem : "see boots.h");
    }
    return 0;
}
