.PHONY: lint-python
lint: lint-python
lint-python: ## Check the Python module's types
	/usr/bin/python3 -m mypy --strict --cache-dir $(BUILD)/mypy host/python/lcdbus
