# The program ivplab. Whoever links $(SERVER) adds $(SERVER_LIBS).

SERVER_FILES := $(wildcard problems/builtin/*.c problems/builtin/*.md problems/published-runs.csv \
	uploads/examples/* docs/*.md docs/*.png server/openapi.json) \
	$(shell find static -type f) $(PAGES_FILES)
$(eval $(call embed,server,$(SERVER_FILES)))

$(BUILD)/libserver.a: $(call objects,$(filter-out server/main.c,$(shell find server -name '*.c')))

# Of the core it takes only base/ and the table of solvers, so no numerical library is linked.
SERVER := $(BUILD)/obj/server_files.o $(BUILD)/libserver.a $(BUILD)/libuploads.a \
	$(BUILD)/libpool.a $(CORE)
SERVER_LIBS = $(PAGES_LIBS) $(UPLOADS_LIBS) $(POOL_LIBS) -lmicrohttpd -ljansson -lglib-2.0 -lm

programs: $(BUILD)/ivplab
$(BUILD)/ivplab: $(BUILD)/obj/server/main.o $(SERVER)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $^ $(SERVER_LIBS) -o $@

SERVER_TESTS := $(BUILD)/tests/request_test $(BUILD)/tests/formats_test
$(SERVER_TESTS): $(BUILD)/libserver.a
$(SERVER_TESTS): LDLIBS += -lglib-2.0
