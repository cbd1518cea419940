# A libusb that plays an FT2232H wired to the simulated board, for LD_PRELOAD. Never installed.
ifneq ($(SIMULATOR),no)

TEST_LIBUSB := $(BUILD)/tests/libusb-test.so
USB_PROGRAMS := $(patsubst tests/usb/programs/%.c,$(BUILD)/tests/usb-%,$(wildcard tests/usb/programs/*.c))

$(TEST_LIBUSB): $(call objects,$(wildcard tests/usb/*.c)) $(SIM_ARCHIVE) $(MODELS_ARCHIVE) \
		$(LIB_ARCHIVE) $(ENGINE_ARCHIVE) tests/usb/exports.map
	@mkdir -p $(@D)
	@$(LINK) -shared -o $@ -Wl,--build-id -Wl,--version-script=tests/usb/exports.map \
		$(filter %.o %.a,$^) $(shell pkg-config --libs inih) $(SIM_RUNTIME_LIBS)

$(USB_PROGRAMS): $(BUILD)/tests/usb-%: $(BUILD)/obj/tests/usb/programs/%.o $(LIB_ARCHIVE)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ $(LIB_LIBS)

test-programs: $(TEST_LIBUSB) $(USB_PROGRAMS)

endif
