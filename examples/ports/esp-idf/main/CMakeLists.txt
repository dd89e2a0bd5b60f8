idf_component_register(SRCS main.c boots.c boots_port.c PRIV_REQUIRES esp_partition)
