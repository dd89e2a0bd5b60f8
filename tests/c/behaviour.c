/* Prints a hash of all that a caller can see of a plain counter or a ring.
 *
 * It calls each function that the build names with -DHAS_function on each word in the file
 * "words". Behind hooks it repeats the call while each of the first hook calls fails, and while
 * each of the first writes does not take. */
#include "behaviour.h"

static _Alignas(2) uint8_t room[3 << 16];
static uint8_t *const memory = room + (1 << 16);

#define AT(type, address) (*(type *)(memory + (uintptr_t)(address)))
#define eeprom_read_byte(address) AT(uint8_t, address)
#define eeprom_read_word(address) AT(uint16_t, address)
#define eeprom_write_byte(address, value) (AT(uint8_t, address) = (value))
#define eeprom_write_word(address, value) (AT(uint16_t, address) = (value))

#include "counter.c"

#ifdef IS_avr_eeprom
#define CALL(function, ...) counter_##function(__VA_ARGS__)
#else
#define CALL(function, ...) counter_##function((void *)memory, ##__VA_ARGS__)
#endif

#ifdef IS_hooks
enum { FAILING_CALLS = 24, LOST_WRITES = 3 };

int counter_read(void *ctx, size_t cell, counter_cell *value)
{
    *value = ((counter_cell *)ctx)[cell];
    return hook_result();
}

int counter_write(void *ctx, size_t cell, counter_cell value)
{
    if (!write_is_lost()) { ((counter_cell *)ctx)[cell] = value; }
    return hook_result();
}
#else
enum { FAILING_CALLS = 0, LOST_WRITES = 0 };
#endif

static uint8_t word[COUNTER_BYTES];

/* Notes what a call has left, puts the word back, and tells whether the call succeeded. */
static int ended(int status)
{
    const int is_ok = note_status(status);
    if (!has_failed) { note_bytes(memory - 8, sizeof word + 16); }
    memcpy(memory, word, sizeof word);
    return is_ok;
}

static void call_each_function(int failing_call, int lost_write, uint32_t amount)
{
    uint64_t position = 0;
    memcpy(memory, word, sizeof word);
    begin(failing_call, 0);
    ended(CALL(next));
    begin(failing_call, 0);
    ended(CALL(prev));
    begin(failing_call, 0);
    ended(CALL(init));
#ifdef HAS_rank
    begin(failing_call, 0);
    if (ended(CALL(rank, &position))) { note(position); } else { position = 0; }
    const uint64_t positions[] = { position, COUNTER_LAST_POSITION, COUNTER_LAST_POSITION + 1u };
    for (int i = 0; i < 3; i++) {
        begin(failing_call, 0);
        ended(CALL(unrank, positions[i]));
    }
#endif
#ifdef HAS_open
    counter_state state;
    memset(&state, amount % 2 ? 1 : 0xA5, sizeof state);
    begin(failing_call, 0);
    if (ended(CALL(open, &state))) { note(state.count); }
    for (int again = 0; again < 2; again++) {
        begin(again ? 0 : failing_call, again ? 0 : lost_write);
        if (note_status(CALL(add, &state, again ? 1 : amount))) { note(state.count); }
        note_bytes(memory, sizeof word);
    }
#endif
}

int main(void)
{
    start_watchdog();
#include "constants.inc"
    FILE *file = fopen("words", "rb");
    for (uint32_t number = 0; fread(word, sizeof word, 1, file); number++) {
        call_each_function(0, 0, number % 100 == 7 ? 300 : number % 40);
        for (int call = 1; call <= FAILING_CALLS && number % 8 == 0; call++) {
            call_each_function(call, 0, 2);
        }
        for (int write = 1; write <= LOST_WRITES; write++) { call_each_function(0, write, 3); }
    }
    return print_hash();
}
