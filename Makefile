MODULE_big = jss
CLIENT_OBJS = $(patsubst %.c,%.o,$(wildcard src/client/*.c src/client/*/*.c)) src/client/serve/assets.o
OBJS = $(filter-out $(CLIENT_OBJS),$(patsubst %.c,%.o,$(wildcard src/*/*.c src/*/*/*.c))) src/report/assets.o
EXTENSION = jss
DATA = $(wildcard jss--*.sql)
DATA_built = build/jss--2.0.sql build/jss--1.1--2.0.sql
SCRIPTS_built = build/jss
REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=jss --encoding=UTF8 --no-locale
EXTRA_CLEAN = $(OBJS:.o=.d) $(CLIENT_OBJS) $(CLIENT_OBJS:.o=.d) build

PG_CPPFLAGS = -Isrc -I$(libpq_srcdir) -MMD -MP '-DPGDLLEXPORT=__attribute__((visibility("default")))'
PG_CFLAGS = -std=gnu11 -O3 -flto=auto -Wextra -Wno-declaration-after-statement \
            -Wno-unused-parameter -Wno-missing-field-initializers -fvisibility=hidden
SHLIB_LINK_INTERNAL = $(libpq)
SHLIB_LINK = -lglpk -lzip -lexpat -lm
override with_llvm = no

PG_CONFIG ?= pg_config
export PG_CONFIG

# These install what the machine lacks before they build, so they cannot count on PGXS.
STANDALONE = demo psql test bench lint fuzz dist deb

ifeq ($(filter $(STANDALONE),$(MAKECMDGOALS)),)
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)
-include $(OBJS:.o=.d) $(CLIENT_OBJS:.o=.d)

build/jss: $(CLIENT_OBJS)
	mkdir -p build && $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(libpq) -lmicrohttpd -ljansson -pthread

install: install-manual
install-manual:
	$(MKDIR_P) '$(DESTDIR)$(mandir)/man1'
	$(INSTALL_DATA) docs/jss.1 '$(DESTDIR)$(mandir)/man1'

uninstall: uninstall-manual
uninstall-manual:
	rm -f '$(DESTDIR)$(mandir)/man1/jss.1'

src/report/assets.o: $(wildcard src/report/*.css src/report/page/*) scripts/embed
	sh scripts/embed report | $(CC) $(CFLAGS) -x c -c -o $@ -

src/client/serve/assets.o: $(wildcard src/report/page/* src/client/serve/page/*) scripts/embed
	sh scripts/embed live | $(CC) $(CFLAGS) -x c -c -o $@ -

build/jss--2.0.sql: $(wildcard schema/*.sql)
	mkdir -p build && bash scripts/join-sql schema/install.sql >$@

build/jss--%.sql: schema/upgrades/%.sql $(wildcard schema/*.sql)
	mkdir -p build && bash scripts/join-sql $< >$@

.DELETE_ON_ERROR:
endif

.PHONY: $(STANDALONE) install-manual uninstall-manual

demo: export FILE := $(FILE)
demo: export OPTIONS := $(OPTIONS)
demo: export MACHINES := $(MACHINES)
demo:
	@scripts/with-server scripts/demo

psql:
	@scripts/with-server sh -c 'psql -X -q -f examples/plant.sql && exec psql'

test:
	@scripts/test

bench:
	@scripts/bench $(or $(BENCH),bench) $(ARGS)

lint:
	@scripts/lint

fuzz:
	@scripts/fuzz $(TARGETS)

dist deb:
	@scripts/package $@
