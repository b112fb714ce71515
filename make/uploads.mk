# The intake and the store. Whoever links $(UPLOADS) adds $(UPLOADS_LIBS).

UPLOADS := $(BUILD)/libuploads.a
UPLOADS_LIBS := -lglib-2.0 -lm
$(UPLOADS): $(call objects,$(wildcard uploads/*.c))

UPLOADS_TESTS := $(BUILD)/tests/store_test $(BUILD)/tests/intake_test
$(UPLOADS_TESTS): $(UPLOADS)
$(UPLOADS_TESTS): LDLIBS += $(UPLOADS_LIBS)
