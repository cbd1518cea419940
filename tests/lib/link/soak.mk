SOAK_FRAMES ?= 100000
SOAK_SEED ?= 1

.PHONY: soak
soak: $(BUILD)/tests/test_state_model $(BUILD)/tests/test_soak $(BUILD)/tests/test_dead_host ## Send 100,000 frames over each link, under faults (SOAK_SEED=n)
	SOAK_FRAMES=$(SOAK_FRAMES) SOAK_SEED=$(SOAK_SEED) $(BUILD)/tests/test_soak
	SOAK_EVERY_BYTE=1 $(BUILD)/tests/test_dead_host
	MODEL_RUNS=50 MODEL_SEED=$(SOAK_SEED) $(BUILD)/tests/test_state_model
