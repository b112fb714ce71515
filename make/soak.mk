# The soak test; see docs/hosting.md.

.PHONY: soak

soak: ## Send 50,000 mixed requests from 32 clients to a server of its own (ARGS="--requests N")
	@scripts/packages build test
	@$(SUBMAKE) programs
	@IVPLAB_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests /usr/bin/python3 -B tests/soak/soak.py $(ARGS)
