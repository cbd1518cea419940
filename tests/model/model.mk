$(BUILD)/tests/test_model_library: $(MODEL_OBJECTS)

# The firmware is for another processor, and the program that runs it needs libsimavr's headers.
$(BUILD)/tidy/host/examples/avr.c.ok: \
	PROJECT_CPPFLAGS += $(patsubst -I%,-isystem %,$(shell pkg-config --cflags simavr))
$(BUILD)/tidy/host/examples/avr_firmware.c.ok: \
	PROJECT_CPPFLAGS = --target=avr -mmcu=atmega328p -DF_CPU=16000000 -Os -isystem /usr/lib/avr/include
