# Verilates each board's engine, and packs them with the shim and Verilator's run time.
ifneq ($(SIMULATOR),no)

VERILATED ?= $(BUILD)/verilated
ENGINE_ARCHIVE := $(VERILATED)/engine.a
VERILATOR_INCLUDE = $(eval VERILATOR_INCLUDE := \
	$(shell verilator --getenv VERILATOR_ROOT)/include)$(VERILATOR_INCLUDE)
# VERILATE_FLAGS and ENGINE_CXXFLAGS are for coverage.
COMPILE_ENGINE = $(CXX) -std=c++17 $(CXXFLAGS) $(ENGINE_CXXFLAGS) -fPIC -fvisibility=hidden -I. \
	-isystem $(VERILATOR_INCLUDE) -isystem $(VERILATOR_INCLUDE)/vltstd -isystem $(VERILATED) -Wno-invalid-offsetof
ENGINE_MODELS := $(foreach engine,$(ENGINES),$(VERILATED)/V$(subst -,_,$(engine)))
SIM_TOP_SOURCES := sim/board/lcdbus_sim_top.v $(RTL_SOURCES)

sim_parameters = $(addprefix -G,$(ENGINE_$(call board_of,$(1)))) \
	"-GLINK_IS_SPI=1'b$(if $(call is_spi,$(1)),1,0)"

# One translation unit for each model, so that its evaluation is inlined.
$(VERILATED)/V%.all.cpp: $(SIM_TOP_SOURCES) rtl/rtl.mk sim/board/engine.mk \
		sim/board/verilator/gather.py
	@sim/board/verilator/check-version
	@mkdir -p $(@D)
	@echo "VERILATE $*"
	@rm -f $(@D)/V$*[._]*
	@verilator --cc -O3 --x-assign fast --x-initial fast --inline-mult -1 -fno-split -fno-dfg \
		$(VERILATE_FLAGS) --Mdir $(@D) --prefix V$* --top-module lcdbus_sim_top \
		$(call sim_parameters,$(subst _,-,$*)) $(SIM_TOP_SOURCES)
	@python3 sim/board/verilator/gather.py $(@D)/V$* >$@

$(VERILATED)/V%.parts.h: sim/board/verilator/describe.py $(VERILATED)/V%.all.cpp
	@python3 $< $(@D)/V$* >$@

$(ENGINE_MODELS:%=%.o): CXXFLAGS += -Os -fno-builtin-mempcpy -fno-strict-aliasing

$(VERILATED)/runtime.all.cpp: sim/board/engine.mk
	@mkdir -p $(@D)
	@printf '#include "verilated%s.cpp"\n' '' _threads _dpi $(ENGINE_RUNTIME) >$@

$(VERILATED)/runtime.o: CXXFLAGS += -O1
$(VERILATED)/%.o: $(VERILATED)/%.all.cpp
	@echo "CXX $(@F)"
	@$(COMPILE_ENGINE) -w -c $< -o $@

$(VERILATED)/engine.o: sim/board/engine.cpp sim/board/engine.h sim/board/verilator/timers.h \
		$(ENGINE_MODELS:%=%.parts.h)
	@echo "CXX $<"
	@$(COMPILE_ENGINE) -Wall -Wextra -Wconversion $(WERROR) -c $< -o $@

$(ENGINE_ARCHIVE): $(ENGINE_MODELS:%=%.o) $(VERILATED)/runtime.o $(VERILATED)/engine.o
	@rm -f $@
	@$(AR) rcs $@ $^

.PHONY: lint-engine
lint: lint-engine
lint-engine: $(ENGINES:%=lint-engine-%) $(BUILD)/tidy/engine.cpp.ok
lint-engine-%:
	@verilator --lint-only -Wall --top-module lcdbus_sim_top $(call sim_parameters,$*) \
		sim/board/lcdbus_sim_top.v $(RTL_SOURCES)

$(BUILD)/tidy/engine.cpp.ok: sim/board/engine.cpp .clang-tidy $(ENGINE_MODELS:%=%.parts.h)
	@$(call tidy,$(filter-out $(CXX),$(COMPILE_ENGINE)))

endif
