# The benchmark of the service and of scaling; see docs/speed.md.

.PHONY: bench-service

$(BUILD)/one_run: $(call objects,tests/bench/one_run.c tests/bench/periodic.c) $(CORE)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $^ $(CORE_LIBS) -o $@

bench-service: ## Measure the service, into build/bench-service.json (a part: ARGS=rate)
	@scripts/packages build load
	@$(SUBMAKE) programs $(BUILD)/jail_rate $(BUILD)/one_run
	@IVPLAB_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests /usr/bin/python3 -B tests/bench/service.py $(ARGS)
