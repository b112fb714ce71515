# The only entry point. `make help` lists the commands; the rules are in make/.

BUILD ?= build
VERSION := 1.0.0
JOBS ?= $(shell nproc)
# Commands install their packages first, and build in a second make that can see them.
SUBMAKE = $(MAKE) --no-print-directory -j$(JOBS)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all run clean help

all: ## Build build/ivplab and its worker
	@$(SUBMAKE) programs

run: ## Serve on 127.0.0.1:8080, with data in uploads/store (more flags: ARGS=...)
	@scripts/packages build
	@$(SUBMAKE) programs
	exec $(BUILD)/ivplab serve --data-dir uploads/store $(ARGS)

clean: ## Remove what was built
	rm -rf $(BUILD)

help: ## List the commands
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' Makefile make/*.mk | expand -t 16

include make/core.mk
include $(filter-out make/core.mk,$(wildcard make/*.mk))
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
