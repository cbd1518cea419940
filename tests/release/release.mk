# What the tests of the release's promises run. See README.md.
ifneq ($(SIMULATOR),no)

RELEASED_PROGRAM := $(BUILD)/tests/released-program

$(RELEASED_PROGRAM): $(call objects,tests/release/released_program.c) $(SHARED_LIBRARY) \
		| $(SIM_MODULE)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ -Wl,-rpath,'$$ORIGIN/..'

SEND_TRAFFIC := $(BUILD)/tests/send-traffic

$(SEND_TRAFFIC): $(call objects,tests/release/send_traffic.c)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ $(shell pkg-config --libs libftdi1)

# A simulator module with the released engines, for $LCDBUS_SIM_MODULE.
RELEASED := $(VERILATED)/released
RELEASED_MODULE := $(BUILD)/tests/released-sim.so
RELEASED_VERILOG := tests/release/released_board.v tests/release/stored/engine.v

$(RELEASED)/Vreleased_spi.cpp: PARAMETERS := "-GLINK_IS_SPI=1'b1"
$(RELEASED)/Vreleased_icestick.cpp: PARAMETERS := "-GIS_ICESTICK=1'b1"
$(RELEASED)/Vreleased_%.cpp: $(RELEASED_VERILOG)
	@mkdir -p $(@D)
	@echo "VERILATE released $*"
	@rm -f $(basename $@)[._]*
	@verilator --cc -O3 --x-assign fast --x-initial fast --inline-mult -1 -fno-split --Mdir $(@D) \
		--prefix Vreleased_$* -Wno-MULTIDRIVEN --top-module released_board $(PARAMETERS) $^

$(RELEASED)/models.all.cpp: $(patsubst %,$(RELEASED)/Vreleased_%.cpp,uart spi icestick)
	@(cd $(@D) && printf '#include "%s"\n' Vreleased_*.cpp) >$@

$(RELEASED)/engine.o: tests/release/released_engine.cpp $(RELEASED)/models.all.cpp \
		sim/board/engine.h
	@echo "CXX $<"
	@$(COMPILE_ENGINE) -isystem $(RELEASED) -Wall -Wextra -Wconversion $(WERROR) -c $< -o $@

$(RELEASED_MODULE): $(SIM_MODULE_PARTS) $(RELEASED)/engine.o $(RELEASED)/models.o \
		$(VERILATED)/runtime.o
	@mkdir -p $(@D)
	@$(LINK_SIM_MODULE)

lint: $(RELEASED)/engine.cpp.ok
$(RELEASED)/engine.cpp.ok: tests/release/released_engine.cpp .clang-tidy $(RELEASED)/models.all.cpp
	@$(call tidy,$(filter-out $(CXX),$(COMPILE_ENGINE)) -isystem $(RELEASED))

.PHONY: release-programs
release-programs: $(BUILD)/lcdbus $(BUILD)/tests/libusb-test.so $(RELEASED_PROGRAM) \
	$(SEND_TRAFFIC) $(RELEASED_MODULE)
test-programs: release-programs

endif
