# The solver benchmark; see docs/speed.md.

.PHONY: bench bench-quick

BENCH_SOURCES := $(addprefix tests/bench/,bench.c trial.c unseen.c peer.c desolve_peers.c \
	sundials_peers.c)

$(BUILD)/tests/auto_test: $(call objects,tests/bench/unseen.c)

# deSolve calls back into R's printing, which the benchmark defines and exports.
$(BUILD)/bench: $(call objects,$(BENCH_SOURCES)) $(CORE)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $(foreach name,Rprintf intpr_ dblepr_ rexit_,-Wl,--export-dynamic-symbol=$(name)) \
		$^ -l:libsundials_sunlinsolklu.a $(CORE_LIBS) -ljansson -o $@

bench: ## Time our solvers beside the established ones, into build/bench.json
	@scripts/packages build bench
	@$(SUBMAKE) $(BUILD)/bench
	@$(BUILD)/bench --json $(BUILD)/bench.json \
		--ours radau5,radau,rodas,pside,mebdfdae,mebdfi,gamd,bimd,vode,dassl $(ARGS)

bench-quick: ## The same for the cheaper problems, in under a minute
	@scripts/packages build bench
	@$(SUBMAKE) $(BUILD)/bench
	@$(BUILD)/bench --json $(BUILD)/bench.json --quick $(ARGS)
