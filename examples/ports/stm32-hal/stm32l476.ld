/* For an STM32L476xG. These lines replace the FLASH line of the linker script's MEMORY block, and
 * give the last two pages to the counter. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 1020K
    BOOTS (r)  : ORIGIN = 0x080FF000, LENGTH = 4K
}

boots_flash_start = ORIGIN(BOOTS);
boots_flash_end = ORIGIN(BOOTS) + LENGTH(BOOTS);
ASSERT(ORIGIN(FLASH) + LENGTH(FLASH) <= boots_flash_start, "FLASH overlaps the counter")
