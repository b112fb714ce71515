# Fuzzing. Each tests/fuzz/NAME_fuzz.c is a libFuzzer target, with its corpus in build/fuzz/corpus.

.PHONY: fuzz fuzz-runs

FUZZERS ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_SECONDS ?= 30

fuzz: ## Fuzz the parsers (FUZZERS="intake reply", FUZZ_SECONDS=30 for each)
	@scripts/packages build fuzz
	@$(SUBMAKE) $(BUILD)/ivplab-worker $(BUILD)/record_replies
	@/usr/bin/python3 -B tests/fuzz/seeds.py $(BUILD)/record_replies $(BUILD)/fuzz/corpus
	@$(SUBMAKE) fuzz-runs BUILD=$(BUILD)/fuzz CC=clang MULTIARCH=$(MULTIARCH) OPTIMIZE=-O1 \
		SANITIZE="-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
		-Wno-ignored-optimization-argument"

$(BUILD)/record_replies: $(call objects,tests/fuzz/record_replies.c) $(BUILD)/libpool.a $(CORE)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $^ $(POOL_LIBS) -o $@

# The server without its sockets and workers, and the parsers of a compile child.
$(BUILD)/libfuzzed.a: $(call objects,$(wildcard base/*.c uploads/*.c sandbox/wire/*.c \
	$(addprefix server/,formats/*.c library/*.c operations/*.c pages/*.c request/*.c)) \
	server/service.c server/settings.c server/http/address.c solvers/solver_info.c \
	sandbox/compile/diagnostics.c sandbox/compile/tcc_guards.c tests/fuzz/mock_service.c)

$(BUILD)/%_fuzz: $(BUILD)/obj/tests/fuzz/%_fuzz.o $(BUILD)/obj/server_files.o $(BUILD)/libfuzzed.a
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) -fsanitize=fuzzer $^ $(PAGES_LIBS) -ljansson -lglib-2.0 -lm -o $@

fuzz-runs: $(FUZZERS:%=fuzz-run-%)

# GLib's own allocator would hide faults, and its complaints are faults.
fuzz-run-%: $(BUILD)/%_fuzz
	@G_SLICE=always-malloc G_DEBUG=fatal-criticals $< -max_total_time=$(FUZZ_SECONDS) -timeout=20 \
		-max_len=16384 -dict=tests/fuzz/words.dict -artifact_prefix=$(BUILD)/$*- \
		$(BUILD)/corpus/$* 2> $(BUILD)/$*.log || { tail -n 60 $(BUILD)/$*.log; exit 1; }
	@echo "$*: no finding. $$(grep -a '^Done' $(BUILD)/$*.log)"
