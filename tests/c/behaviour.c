/* Hashes what next and prev do to each word in the file "words", also as each hook call fails. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static _Alignas(2) uint8_t room[3 << 16];
static uint8_t *const memory = room + (1 << 16);
static int calls_left;

#define AT(type, address) (*(type *)(memory + (uintptr_t)(address)))
#define eeprom_read_byte(address) AT(uint8_t, address)
#define eeprom_read_word(address) AT(uint16_t, address)
#define eeprom_write_byte(address, value) (AT(uint8_t, address) = (value))
#define eeprom_write_word(address, value) (AT(uint16_t, address) = (value))

#include "counter.c"

#ifdef IS_hooks
#define FAILURES 24
int counter_read(void *ctx, size_t cell, counter_cell *value)
{
    *value = ((counter_cell *)ctx)[cell];
    return --calls_left == 0;
}

int counter_write(void *ctx, size_t cell, counter_cell value)
{
    ((counter_cell *)ctx)[cell] = value;
    return --calls_left == 0;
}
#else
#define FAILURES 1
#endif

#ifdef IS_avr_eeprom
#define HANDLE
#else
#define HANDLE (void *)memory
#endif

int main(void)
{
    uint8_t word[COUNTER_BYTES];
    unsigned long hash = 0;
    for (FILE *file = fopen("words", "rb"); fread(word, sizeof word, 1, file);) {
        for (int trial = 0; trial < 2 * FAILURES; trial++) {
            memcpy(memory, word, sizeof word);
            calls_left = trial / 2;
            hash = hash * 1000003 + (trial % 2 ? counter_prev(HANDLE) : counter_next(HANDLE));
            for (size_t i = 0; i < sizeof word; i++) { hash = hash * 1000003 + memory[i]; }
        }
    }
    printf("%lu", hash);
}
