# Builds libevpipe, the packet path. Every C file under dataplane/ is part of it.
BUILD ?= build
CFLAGS ?= -O3 -g
WERROR ?= -Werror

SOURCES := $(shell find dataplane/ -name '*.c')
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
TEST_PLUGINS := $(patsubst test/native/%.c,$(BUILD)/test/%.so,$(wildcard test/native/*.c))
# DPDK's headers pull in the CPU's intrinsics. Parsing those once, not for each file, halves the time of a build.
INTRINSICS := $(BUILD)/intrinsics.h

# DPDK's headers are taken as system headers, so that warnings are about our code alone.
DPDK_CFLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags libdpdk libpcap))
FLAGS := -std=gnu11 -fPIC -MMD -D_GNU_SOURCE -DALLOW_EXPERIMENTAL_API -Wall -Wextra -Wshadow $(WERROR) $(DPDK_CFLAGS)
LIBS := -Wl,--as-needed $(shell pkg-config --libs libdpdk libpcap zlib libxdp libbpf) -lrte_bus_vdev -pthread

$(BUILD)/libevpipe.so: $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,--no-undefined -o $@ $^ $(LIBS)

$(BUILD)/%.o: %.c Makefile | $(INTRINSICS).gch
	@mkdir -p $(@D)
	$(CC) -include $(INTRINSICS) $(FLAGS) -fvisibility=hidden $(CFLAGS) -c -o $@ $<

$(INTRINSICS):
	@mkdir -p $(@D)
	echo '#include <rte_vect.h>' >$@

# The precompiled header is large, and suits only this compiler and this DPDK, so make deletes it afterwards.
.INTERMEDIATE: $(INTRINSICS).gch
$(INTRINSICS).gch: $(INTRINSICS)
	$(CC) $(FLAGS) -fvisibility=hidden $(CFLAGS) -x c-header -o $@ $<

# Ignore a deleted header that an old .d file still lists.
%.h: ;

test-programs: $(TEST_PLUGINS)

$(BUILD)/test/%.so: test/native/%.c Makefile
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(CFLAGS) -shared -o $@ $< $(LIBS)

clean:
	rm -rf $(BUILD)

.PHONY: test-programs clean
-include $(OBJECTS:.o=.d) $(TEST_PLUGINS:.so=.d)
