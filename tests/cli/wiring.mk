.PHONY: wiring
wiring: ## Draw the wiring in docs/images again, from the pin files
	python3 -B tests/cli/wiring_drawing.py docs/bring-up.md constraints docs/images
