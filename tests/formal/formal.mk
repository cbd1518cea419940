.PHONY: formal
formal: ## Prove the engine's strobes, queue, pacer and sync
	@mkdir -p $(BUILD)
	tests/run $(BUILD) formal
