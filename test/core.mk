# Builds the core without a server: the C tests and the fuzzers with assertions and sanitizers, and
# bench/solve_file.c optimized.

CORE = $(filter-out src/postgres/% src/client/%,$(wildcard src/*/*.c src/*/*/*.c)) build/assets.c
SUPPORT = $(wildcard test/c/support/*.c)
TESTS = $(patsubst test/c/%.c,build/tests/%,$(wildcard test/c/*/test_*.c))

COMMON = -std=c11 -D_POSIX_C_SOURCE=200809L -g -Wall -Wextra -Wshadow -Werror -Isrc -Itest/c
CHECKED = -DJSS_CHECKED=1 -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
LIBS = -lglpk -lzip -lexpat -lm

.PHONY: check
check: $(TESTS:=.run)

build/%.run: build/%
	@$< >$@.log 2>&1; status=$$?; cat $@.log; exit $$status

build/assets.c: $(wildcard src/report/*.css src/report/page/*) scripts/embed
	@mkdir -p $(@D)
	sh scripts/embed report >$@

build/checked/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(COMMON) $(CHECKED) -MMD -MP -c -o $@ $<

build/fuzzed/%.o: %.c
	@mkdir -p $(@D)
	clang $(COMMON) $(CHECKED) -Wno-missing-field-initializers -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

build/fast/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(COMMON) -O3 -flto=auto -fno-strict-aliasing -MMD -MP -c -o $@ $<

$(TESTS): build/tests/%: build/checked/test/c/%.o $(patsubst %.c,build/checked/%.o,$(CORE) $(SUPPORT))
	@mkdir -p $(@D)
	$(CC) $(CHECKED) -o $@ $^ -lcmocka $(LIBS)

build/fuzz_%: build/fuzzed/test/fuzz/%.o \
              $(patsubst %.c,build/fuzzed/%.o,test/fuzz/harness.c test/c/support/plain_host.c \
                  test/c/support/plain_sheets.c $(CORE))
	clang $(CHECKED) -fsanitize=fuzzer -o $@ $^ $(LIBS)

build/solve_file: $(patsubst %.c,build/fast/%.o,bench/solve_file.c test/c/support/plain_host.c $(CORE))
	$(CC) -O3 -flto=auto -o $@ $^ -ljansson $(LIBS)

.SECONDARY:
.DELETE_ON_ERROR:
-include $(shell find build/checked build/fast build/fuzzed -name '*.d' 2>/dev/null)
