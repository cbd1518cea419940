.PHONY: mutate
mutate: ## Plant single faults in a copy of the tree; fails unless the tests catch each (ONLY=file)
	+python3 tests/mutate/mutate.py $(BUILD)/mutants $(ONLY)
