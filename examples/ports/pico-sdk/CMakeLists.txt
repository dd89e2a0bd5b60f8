cmake_minimum_required(VERSION 3.13)
include($ENV{PICO_SDK_PATH}/external/pico_sdk_import.cmake)
project(boots C CXX ASM)
pico_sdk_init()

add_executable(boots main.c boots.c boots_port.c)
target_link_libraries(boots pico_stdlib hardware_flash pico_flash)

# A fixed place keeps the count if the program is later built for a board with more flash.
target_compile_definitions(boots PRIVATE BOOTS_FLASH_OFFSET=0x1FB000u)
target_link_options(boots PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/boots.ld)
pico_add_extra_outputs(boots)
