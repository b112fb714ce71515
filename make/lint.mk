# Linters. Other files of make/ add prerequisites to lint-checks. FILES=... narrows the C checks.

.PHONY: lint lint-checks lint-format lint-tidy lint-python lint-shell format

PROJECT_FILES = $(wildcard $(shell git ls-files --cached --others --exclude-standard))
C_FILES = $(filter %.c %.h,$(or $(FILES),$(PROJECT_FILES)))
SHELL_FILES = $(shell grep -lIE '^#!.*(/| )(ba)?sh$$' $(PROJECT_FILES))

lint: ## Run the formatters' checks, the linters and the type checks
	@scripts/packages build test lint
	@$(SUBMAKE) lint-checks

lint-checks: lint-format lint-tidy lint-python lint-shell

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-tidy: generated
	@printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -r -P$(JOBS) -I{} \
		clang-tidy --quiet {} -- $(subst ",\",$(subst ',,$(CPPFLAGS))) $(TIDY_FLAGS) -std=gnu11 \
		-fno-caret-diagnostics

lint-python:
	@/usr/bin/python3 -m flake8 --max-line-length 100 $(filter %.py,$(PROJECT_FILES))

lint-shell:
	@shellcheck $(SHELL_FILES)

format: ## Format the C files
	@clang-format -i $(C_FILES)
