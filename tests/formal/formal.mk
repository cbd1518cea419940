.PHONY: formal
formal: ## Prove the engine's strobes, queue, expander, pacer and sync
	@mkdir -p $(BUILD)
	tests/run $(BUILD) formal
