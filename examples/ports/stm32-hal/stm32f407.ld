/* For an STM32F407xG. These lines replace the FLASH line of the linker script's MEMORY block. The
 * small sectors come first, so the counter takes sectors 1 and 2, between the vector table and the
 * program. Also change the .isr_vector section's ">FLASH" to ">VECTORS".
 *
 * Load the program as ELF or HEX. A .bin file fills the gap, and so overwrites the count. */
MEMORY
{
    VECTORS (rx) : ORIGIN = 0x08000000, LENGTH = 16K
    BOOTS (r)    : ORIGIN = 0x08004000, LENGTH = 32K
    FLASH (rx)   : ORIGIN = 0x0800C000, LENGTH = 976K
}

boots_flash_start = ORIGIN(BOOTS);
boots_flash_end = ORIGIN(BOOTS) + LENGTH(BOOTS);
ASSERT(boots_flash_end <= ORIGIN(FLASH), "FLASH overlaps the counter")
