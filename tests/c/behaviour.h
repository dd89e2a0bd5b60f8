/* What behaviour.c and behaviour_on_flash.c share: the hash, and the mishaps of one call. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>

static uint64_t hash;
static int calls_to_failure, writes_to_loss, has_failed;

static void note(uint64_t value) { hash = (hash ^ (hash >> 29) ^ value) * 1000003 + 1; }

static void note_bytes(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) { note(bytes[i]); }
}

static int print_hash(void) { return printf("%llu", (unsigned long long)hash) < 0; }

/* Ends the program after two seconds of processor time, since an edit may loop for ever. */
static void start_watchdog(void)
{
    const struct itimerval limit = { .it_value = { .tv_sec = 2 } };
    setitimer(ITIMER_VIRTUAL, &limit, NULL);
}

/* Says which hook call of the next function fails, and which write does not take. 0 is none. */
static void begin(int failing_call, int lost_write)
{
    calls_to_failure = failing_call;
    writes_to_loss = lost_write;
    has_failed = 0;
}

static int write_is_lost(void) { return --writes_to_loss == 0; }

/* The result of a hook call. A call that follows a failure is a difference in itself. */
static int hook_result(void)
{
    if (has_failed) { note(1); }
    if (--calls_to_failure != 0) { return 0; }
    has_failed = 1;
    return hash % 2 ? -1 : 256;
}

/* Notes a function's status, and tells whether it succeeded. */
static int note_status(int status)
{
    note((uint64_t)status);
    return status == 0;
}
