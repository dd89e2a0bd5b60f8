cmake_minimum_required(VERSION 3.20)
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(boots)
target_sources(app PRIVATE main.c boots.c boots_port.c)
