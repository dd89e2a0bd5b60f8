/* Counts until an error: on memory that can only clear bits, and then with byte 3 stuck. */
#include <stdio.h>
#include <string.h>

#include "counter.h"

static counter_cell memory[COUNTER_BYTES];
static int is_flash;

int counter_read(void *ctx, size_t cell, counter_cell *value)
{
    *value = memory[cell];
    return 0;
}

int counter_write(void *ctx, size_t cell, counter_cell value)
{
    memory[cell] = is_flash ? memory[cell] & value : cell == 3 ? memory[cell] : value;
    return 0;
}

int main(void)
{
    for (is_flash = 1; is_flash >= 0; is_flash--) {
        counter_state state;
        memset(memory, 0xFF, sizeof memory);
        counter_open(NULL, &state);
        const int status = counter_add(NULL, &state, 100);
        printf("%s: %d at %d, ", is_flash ? "flash" : "worn", status, (int)state.count);
        printf("then %d\n", counter_add(NULL, &state, 1));
    }
}
