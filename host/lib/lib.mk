PACKAGES += libftdi1 inih
LIB_SOURCES := $(wildcard host/base/*.c host/lib/*/*.c host/lib/*/*/*.c)
LIB_OBJECTS := $(call objects,$(LIB_SOURCES))
LIB_LIBS = $(shell pkg-config --libs libftdi1 inih) -ldl -lm

# With the internal symbols, for the command and the tests.
LIB_ARCHIVE := $(BUILD)/obj/lib.a
$(LIB_ARCHIVE): $(LIB_OBJECTS)
