# A simulator module made from the iCEBreaker's synthesised netlist, for $LCDBUS_SIM_MODULE.
ifneq ($(SIMULATOR),no)

# Beside the Verilated engines, so that the sanitized build shares it and the bitstream's netlist.
NETLIST := $(VERILATED)/netlist
NETLIST_SOURCE := $(dir $(VERILATED))bitstream/icebreaker-uart/netlist.json
NETLIST_MODULE := $(BUILD)/tests/netlist-sim.so
ICE40_CELLS = $(dir $(realpath $(shell command -v yosys)))../share/yosys/ice40/cells_sim.v

# No cell changes but the PLL. Single wires spare Verilator the false loops through vectors.
$(NETLIST)/top.v: $(NETLIST_SOURCE) tests/netlist/netlist.mk
	@mkdir -p $(@D)
	@yosys -q -p 'read_json $<; splitnets; opt_clean -purge; cd lcdbus_ice40_top' \
		-p 'rename clock.pad.pll pll; chtype -map SB_PLL40_PAD ideal_pll; write_verilog -noattr $@'

# Verilator cannot compare an input with z. Synthesis connects this one in every cell.
$(NETLIST)/cells_sim.v: tests/netlist/netlist.mk
	@mkdir -p $(@D)
	@sed "s/ || CLOCK_ENABLE === 1'bz//" $(ICE40_CELLS) >$@

$(NETLIST)/Vnetlist.all.cpp: $(NETLIST)/top.v tests/netlist/netlist_board.v $(NETLIST)/cells_sim.v
	@echo "VERILATE netlist"
	@rm -f $(@D)/Vnetlist*
	@verilator --cc -O3 --x-assign 0 --x-initial 0 --inline-mult -1 --no-timing -Wno-fatal \
		-Wno-lint -Wno-style -Wno-COMBDLY -Wno-UNOPTFLAT -Wno-TIMESCALEMOD \
		-DNO_ICE40_DEFAULT_ASSIGNMENTS --Mdir $(@D) --prefix Vnetlist --top-module netlist_board \
		$^
	@(cd $(@D) && printf '#include "%s"\n' Vnetlist.cpp Vnetlist_*.cpp) >$@

$(NETLIST)/Vnetlist.o: CXXFLAGS += -O1

$(NETLIST)/engine.o: tests/netlist/netlist_engine.cpp sim/board/engine.h $(NETLIST)/Vnetlist.all.cpp
	@echo "CXX $<"
	@$(COMPILE_ENGINE) -isystem $(NETLIST) -Wall -Wextra -Wconversion $(WERROR) -c $< -o $@

NETLIST_OBJECTS := $(NETLIST)/engine.o $(NETLIST)/Vnetlist.o

$(NETLIST_MODULE): $(SIM_MODULE_PARTS) $(NETLIST_OBJECTS) $(VERILATED)/runtime.o
	@mkdir -p $(@D)
	@$(LINK_SIM_MODULE)

test-programs: $(NETLIST_MODULE)
# Made before the sanitized build starts, which knows no rule for a bitstream in this folder.
sanitized: $(NETLIST_OBJECTS)

# The Verilog that needs the iCE40's cells or is not for synthesis. sim/board/engine.mk lints the rest.
LINT_VERILOG = verilator --lint-only -Wall --timing --timescale 1ps/1ps \
	$(addprefix -y ,$(sort $(dir $(RTL_SOURCES) $(BOARD_SOURCES))) tests/formal) \
	-DNO_ICE40_DEFAULT_ASSIGNMENTS tests/lint.vlt -v $(NETLIST)/cells_sim.v

.PHONY: lint-verilog
lint: lint-verilog
lint-verilog: $(NETLIST)/cells_sim.v $(NETLIST)/top.v $(NETLIST)/engine.cpp.ok
	@$(LINT_VERILOG) rtl/boards/lcdbus_ice40_top.v
	@$(LINT_VERILOG) rtl/boards/lcdbus_ice40_top.v -DLINK_SPI "-GPLL_ON_PAD=1'b0"
	@$(foreach file,$(wildcard tests/formal/*.v tests/capture/*.v),$(LINT_VERILOG) $(file) &&) true
	@$(LINT_VERILOG) --top-module netlist_board $(NETLIST)/top.v tests/netlist/netlist_board.v

$(NETLIST)/engine.cpp.ok: tests/netlist/netlist_engine.cpp .clang-tidy $(NETLIST)/Vnetlist.all.cpp
	@$(call tidy,$(filter-out $(CXX),$(COMPILE_ENGINE)) -isystem $(NETLIST))

endif
