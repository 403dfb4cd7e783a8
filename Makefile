# Each target makes the environment that it needs under $(WORK). Those that run mpdit install it as a user
# gets it: from a wheel that is built from the source distribution, again whenever a source has changed.

PYTHON ?= python3
WORK ?= build/make
SET ?= netlib
TESTS ?= tests

TOOLS := $(wildcard generator solver reporter)
# Folders count too, since that is where a removed file shows.
SOURCES := pyproject.toml setup.py MANIFEST.in \
	$(shell find mpdit $(TOOLS) -name __pycache__ -prune -o ! -name '*.so' -print)
export PIP_DISABLE_PIP_VERSION_CHECK = 1

.PHONY: help demo test lint sanitize benchmark clean

help:
	@echo 'make demo       convert, solve and verify a small model'
	@echo 'make test       run the tests; TESTS=tests/cli picks some'
	@echo 'make lint       check style and types'
	@echo 'make sanitize   run the tests under the address and undefined-behaviour sanitizers (GCC on Linux)'
	@echo 'make benchmark  time mpdit beside HiGHS; SET=$(SET) picks the problems'
	@echo 'make clean      remove the environments and all that was built'

demo: $(WORK)/demo/installed
	$(<D)/bin/mpdit convert fixtures/demo/farm.mps $(WORK)/farm.lp.parquet
	$(<D)/bin/mpdit solve $(WORK)/farm.lp.parquet
	$(<D)/bin/mpdit verify $(WORK)/farm.lp.parquet $(WORK)/farm.sol.parquet

test: $(WORK)/test/installed
	$(<D)/bin/pytest $(TESTS)

# cython-lint looks for pycodestyle on the PATH. mypy needs the installed layout, with the tools inside the
# package, so it is given one made of links.
lint: $(WORK)/tools/installed
	$(<D)/bin/ruff check --extend-exclude build
	$(<D)/bin/ruff format --check --exclude build
	PATH="$(<D)/bin:$$PATH" cython-lint $(filter %.pyx %.pxd,$(SOURCES))
	rm -rf $(WORK)/layout && mkdir -p $(WORK)/layout/mpdit
	ln -s "$(CURDIR)"/mpdit/* $(TOOLS:%="$(CURDIR)"/%) $(WORK)/layout/mpdit
	cd $(WORK)/layout && ../tools/bin/mypy --config-file "$(CURDIR)/pyproject.toml" -p mpdit

# The sanitizer can follow Arrow's C++ exceptions only if the C++ library is loaded from the start.
sanitize: $(WORK)/sanitize/installed
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	PYTHONMALLOC=malloc $(<D)/bin/pytest --capture=sys $(TESTS)

benchmark: $(WORK)/benchmark/installed
	$(<D)/bin/python benchmarks/run.py $(SET)

clean:
	rm -rf build dist mpdit.egg-info

# $(call environment,REQUIREMENTS) makes the target's folder a new environment.
define environment
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet $(1)
	@touch $@
endef
WHEEL = "$$(echo $(<D)/*.whl)[$(EXTRAS)]"

$(WORK)/demo/installed: EXTRAS = all
$(WORK)/test/installed $(WORK)/sanitize/installed: EXTRAS = all,test
$(WORK)/benchmark/installed: EXTRAS = all,benchmark

$(WORK)/demo/installed $(WORK)/test/installed $(WORK)/benchmark/installed: $(WORK)/release/built
	$(call environment,$(WHEEL))

$(WORK)/sanitize/installed: $(WORK)/sanitized/built
	$(call environment,$(WHEEL))

# The linters and the libraries whose types they read, but not mpdit itself: linting compiles nothing.
$(WORK)/tools/installed: $(WORK)/tools.txt
	$(call environment,--requirement $<)

$(WORK)/tools.txt: pyproject.toml
	@mkdir -p $(@D)
	$(PYTHON) -c 'import sys, tomllib; project = tomllib.load(sys.stdin.buffer)["project"]; \
	extras = project["optional-dependencies"]; \
	print(*project["dependencies"], *extras["all"], *extras["lint"], sep="\n")' < $< > $@

$(WORK)/builder/installed:
	$(call environment,build)

# The wheel is compiled in a scratch folder. An old egg-info would add its file list to the new archive's.
$(WORK)/release/built $(WORK)/sanitized/built: $(WORK)/%/built: $(SOURCES) | $(WORK)/builder/installed
	@echo 'Compiling the kernels, which takes a few minutes; the log is $(@D)/log.'
	@rm -rf $(@D) mpdit.egg-info && mkdir -p $(@D)
	MPDIT_SANITIZE=$(if $(filter sanitized,$*),1,0) $(WORK)/builder/bin/pyproject-build --outdir $(@D) \
		> $(@D)/log 2>&1 || { tail -n 60 $(@D)/log; exit 1; }
	@touch $@

.DELETE_ON_ERROR:
