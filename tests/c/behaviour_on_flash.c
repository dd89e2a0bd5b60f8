/* Prints a hash of all that a caller can see of a tally: each status, count and write.
 *
 * It makes seeded calls on a simple flash. Some meet a hook that fails, a write that does not take,
 * a unit that cannot be read, a damaged byte or a state that is out of date. */
#include "behaviour.h"

#include "counter.c"

enum { MEMORIES = 150, CALLS = 40, NOWHERE = COUNTER_BYTES };

static uint8_t flash[COUNTER_BYTES];
static uint32_t unreadable = NOWHERE; /* the offset of a byte */
static uint64_t dice = 1;

static uint32_t below(uint32_t limit)
{
    dice = dice * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(dice >> 33) % limit;
}

static int is_inside(uint32_t offset, size_t size)
{
    if (offset <= sizeof flash && size <= sizeof flash - offset) { return 1; }
    note(offset);
    return 0;
}

int counter_read(void *ctx, uint32_t offset, unsigned char *data, size_t size)
{
    if (!is_inside(offset, size)) { return -1; }
    memcpy(data, flash + offset, size);
    const int result = hook_result();
    return !result && unreadable - offset < size ? 1 : result;
}

int counter_program(void *ctx, uint32_t offset, const unsigned char *data, size_t size)
{
    if (!is_inside(offset, size)) { return -1; }
    note(offset);
    note_bytes(data, size);
    if (!write_is_lost()) {
        for (size_t i = 0; i < size; i++) { flash[offset + i] &= data[i]; }
    }
    return hook_result();
}

int counter_erase(void *ctx, uint32_t offset)
{
    if (!is_inside(offset, COUNTER_PAGE)) { return -1; }
    note(offset);
    if (!write_is_lost()) { memset(flash + offset, 0xFF, COUNTER_PAGE); }
    if (unreadable - offset < COUNTER_PAGE) { unreadable = NOWHERE; }
    return hook_result();
}

static int any_call(counter_state *state, uint64_t *count)
{
    static const uint32_t amounts[] = { 0, 1, 1, 1, 2, 7, 30, 256, 65537, UINT32_MAX };
    static const uint64_t counts[] = { 0, 5, 0x123456789ABCDEFu, UINT64_MAX - 3u };
    int status;
    switch (below(12)) {
    case 0: return counter_next(flash);
    case 1: return counter_rank(flash, count);
    case 2: return below(4) ? 0 : counter_init(flash);
    case 3: status = counter_set(flash, state, counts[below(4)]); break;
    case 4: case 5: case 6: status = counter_open(flash, state); break;
    default: status = counter_add(flash, state, amounts[below(10)]); break;
    }
    *count = state->count;
    return status;
}

int main(void)
{
    start_watchdog();
#include "constants.inc"
    for (int memory = 0; memory < MEMORIES; memory++) {
        counter_state state = { 0 };
        memset(flash, 0xFF, sizeof flash);
        unreadable = NOWHERE;
        for (int call = 0; call < CALLS; call++) {
            uint64_t count = 0;
            counter_usage usage;
            if (below(30) == 0) { unreadable = below(sizeof flash); }
            if (below(30) == 0) { flash[below(sizeof flash)] ^= 0x10; }
            const int failing_call = below(6) ? 0 : 1 + below(40);
            begin(failing_call, below(8) ? 0 : 1 + below(4));
            if (note_status(any_call(&state, &count))) { note(count); }
            if (note_status(counter_get_usage(&state, &usage))) {
                note(usage.room);
                note(usage.turns);
            }
        }
    }
    return print_hash();
}
