/* An addition to the SDK's linker script. The address is 0x10000000 plus BOOTS_FLASH_OFFSET. */
ASSERT(__flash_binary_end <= 0x101FB000, "the program has grown into the counter's flash");
