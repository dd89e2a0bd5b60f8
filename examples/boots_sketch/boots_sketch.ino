/* Counts boots in the EEPROM of an Arduino Uno. Put boots.h and boots.c beside this file; the
 * Makefile one folder up has the command that generates them. */
#include <avr/sleep.h>

#include "boots.h"

void setup()
{
    Serial.begin(115200);
    boots_state state;
    if (boots_open(&state) == BOOTS_OK && boots_add(&state, 1) == BOOTS_OK) {
        Serial.print(F("boot "));
        Serial.println((unsigned long)state.count);
    } else {
        Serial.println(F("the EEPROM is worn out, or holds foreign data"));
    }
    Serial.flush();
}

void loop()
{
    noInterrupts(); // sleeping like this also ends a run of simavr
    sleep_mode();
}
