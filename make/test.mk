# Tests. Each tests/unit/NAME_test.c is a cmocka program; tests/unit/support/ serves them all.

.PHONY: test test-sanitized unit-programs

UNIT_PROGRAMS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*_test.c))
TEST_SUPPORT := $(BUILD)/libtestsupport.a
$(TEST_SUPPORT): $(call objects,$(wildcard tests/unit/support/*.c))
$(BUILD)/obj/tests/%.o: CFLAGS += -Wno-unused-parameter

# A test of code outside the core names its objects as prerequisites, and adds to its own LDLIBS.
$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(TEST_SUPPORT) $(CORE)
	@mkdir -p $(@D)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $(filter %.o,$^) -Wl,--start-group $(filter %.a,$^) -Wl,--end-group \
		$(LDLIBS) $(CORE_LIBS) -lcmocka -ljansson -o $@

unit-programs: $(UNIT_PROGRAMS)

PYTEST = IVPLAB_BUILD=$(abspath $(1)) PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -m pytest

test: ## Run the tests (a selection: TESTS="tests/service -k sweep")
	@scripts/packages build test
	@$(SUBMAKE) programs unit-programs
	@$(call PYTEST,$(BUILD)) $(or $(TESTS),tests)

test-sanitized: ## Run the unit tests under AddressSanitizer and UBSan
	@scripts/packages build test
	@$(SUBMAKE) unit-programs BUILD=$(BUILD)/sanitized OPTIMIZE=-O1 \
		SANITIZE="-fsanitize=address,undefined -fno-sanitize-recover=all"
	@$(call PYTEST,$(BUILD)/sanitized) tests/unit
