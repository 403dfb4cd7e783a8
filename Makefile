# Each target makes the environment that it needs under $(WORK). Those that run mpdit install it as a user
# gets it: from a wheel that is built from the source distribution, again whenever a source has changed.
# With -j, libraries are installed and the source is linted while the kernels compile.

PYTHON ?= python3
WORK ?= build/make
SET ?= netlib
TESTS ?= tests
WORKERS ?= auto

ENV := $(WORK)/environment
BIN := $(abspath $(ENV))/bin
TOOLS := $(wildcard generator solver reporter)
# Folders count too, since that is where a removed file shows.
SOURCES := pyproject.toml setup.py MANIFEST.in \
	$(shell find mpdit $(TOOLS) -name __pycache__ -prune -o ! -name '*.so' -print)
export PIP_DISABLE_PIP_VERSION_CHECK = 1
# Python compiles the few modules that it uses, once; pip would compile all.
INSTALL := pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test lint sanitize benchmark clean

help:
	@echo 'make demo       generate, solve and report a land-use model'
	@echo 'make test       run the tests; TESTS=tests/cli picks some, WORKERS=0 keeps them in one process'
	@echo 'make lint       check style and types'
	@echo 'make sanitize   run the tests under the address and undefined-behaviour sanitizers (GCC on Linux)'
	@echo 'make benchmark  time the solver beside HiGHS; SET="netlib large" picks problems, and takes flags'
	@echo 'make benchmark-NAME'
	@echo '                convert, generate, report, batch, verdicts or papers; ARGS takes flags'
	@echo 'make clean      remove the environments and all that was built'

demo: $(ENV)/mpdit
	$(BIN)/mpdit generate aez -o $(WORK)/aez.lp.parquet
	$(BIN)/mpdit solve $(WORK)/aez.lp.parquet
	$(BIN)/mpdit verify $(WORK)/aez.lp.parquet $(WORK)/aez.sol.parquet
	$(BIN)/mpdit report $(WORK)/aez.sol.parquet
	$(BIN)/mpdit report $(WORK)/aez.sol.parquet -o $(WORK)/aez.html

test: $(ENV)/mpdit $(ENV)/tools
	$(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal $(TESTS)

# cython-lint looks for pycodestyle on the PATH. mypy needs the installed layout, with the tools inside the
# package, so it is given one made of links.
lint: $(ENV)/tools
	$(BIN)/ruff check --extend-exclude build
	$(BIN)/ruff format --check --exclude build
	PATH="$(BIN):$$PATH" cython-lint $(filter %.pyx %.pxd %.pxi,$(SOURCES))
	rm -rf $(WORK)/layout/mpdit && mkdir -p $(WORK)/layout/mpdit
	ln -s "$(CURDIR)"/mpdit/* $(TOOLS:%="$(CURDIR)"/%) $(WORK)/layout/mpdit
	cd $(WORK)/layout && $(BIN)/mypy --config-file "$(CURDIR)/pyproject.toml" -p mpdit

# The sanitizer can follow Arrow's C++ exceptions only if the C++ library is loaded from the start.
sanitize: $(WORK)/sanitize/installed
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	PYTHONMALLOC=malloc $(<D)/bin/pytest --capture=sys $(TESTS)

benchmark: $(WORK)/benchmark/installed
	$(<D)/bin/python benchmarks/run.py $(SET) $(ARGS)

benchmark-%: $(WORK)/benchmark/installed benchmarks/%.py
	$(<D)/bin/python benchmarks/$*.py $(ARGS)

clean:
	rm -rf build dist mpdit.egg-info

# The demo, the tests and the linters share one environment, and each adds only what it needs.
$(ENV)/libraries: pyproject.toml
	$(call environment,--requirement $(@D)/requirements.txt,all)

$(ENV)/tools: $(ENV)/libraries
	$(PYTHON) .ci/requirements.py all test lint > $@.txt
	$(BIN)/$(INSTALL) --requirement $@.txt
	@touch $@

$(ENV)/mpdit: $(WORK)/release/built $(ENV)/libraries
	$(BIN)/$(INSTALL) --no-deps --force-reinstall $(<D)/*.whl
	@touch $@

$(WORK)/benchmark/installed: $(WORK)/release/built
	$(call environment,"$$(echo $(<D)/*.whl)[all$(COMMA)benchmark]")

$(WORK)/sanitize/installed: $(WORK)/sanitized/built
	$(call environment,"$$(echo $(<D)/*.whl)[all$(COMMA)test]")

$(WORK)/builder/installed: pyproject.toml
	$(call environment,build --requirement $(@D)/requirements.txt,--build)

# The builder holds only what the build declares, so it stands in for the two environments that isolation
# would make. The wheel is compiled in a scratch folder. An old egg-info would add to the archive's file list.
$(WORK)/release/built $(WORK)/sanitized/built: $(WORK)/%/built: $(SOURCES) | $(WORK)/builder/installed
	@echo 'Compiling the kernels, which takes a few minutes; the log is $(@D)/log.'
	@rm -rf $(@D) mpdit.egg-info && mkdir -p $(@D)
	MPDIT_SANITIZE=$(if $(filter sanitized,$*),1,0) $(WORK)/builder/bin/pyproject-build --no-isolation \
		--outdir $(@D) > $(@D)/log 2>&1 || { tail -n 60 $(@D)/log; exit 1; }
	@touch $@

# $(call environment,WHAT[,GROUPS]) makes the target's folder a new environment, and installs WHAT. The
# requirements of the GROUPS are first written to its requirements.txt.
define environment
	$(PYTHON) -m venv --clear $(@D)
	$(if $(2),$(PYTHON) .ci/requirements.py $(2) > $(@D)/requirements.txt)
	$(@D)/bin/$(INSTALL) $(1)
	@touch $@
endef
COMMA := ,

.DELETE_ON_ERROR:
