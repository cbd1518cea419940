.PHONY: formal
formal: ## Prove the strobe generator and the queue
	@mkdir -p $(BUILD)
	tests/run $(BUILD) formal
