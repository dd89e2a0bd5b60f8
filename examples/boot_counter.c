/* Counts boots in the EEPROM of an ATmega328P. Blank EEPROM is count 0, so there is no set-up.
 * Set the brown-out fuse: below its working voltage the processor can write to any address. */
#include "avr_console.h"
#include "boots.h"

int main(void)
{
    boots_state state;
    if (boots_open(&state) != BOOTS_OK) {
        print("the EEPROM holds foreign data\n");
    } else if ((state.count >= BOOTS_LIFETIME) || (boots_add(&state, 1u) != BOOTS_OK)) {
        print("the EEPROM is worn out\n");
    } else {
        print_line("boot ", (uint32_t)state.count); /* it has been read back, so it is stored */
    }
    halt();
    return 0;
}
