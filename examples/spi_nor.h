/* What the hooks in spi_nor.c need from the board. */
#ifndef SPI_NOR_H
#define SPI_NOR_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t base; /* where the counter starts: a multiple of 4,096 */
} spi_nor;

/* With chip select low throughout: sends `head`, then sends `out` or else fills `in`. 0 if done. */
int spi_transfer(const uint8_t *head, size_t head_size, const uint8_t *out, uint8_t *in,
                 size_t size);

#endif
