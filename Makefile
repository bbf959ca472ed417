# make                                  Verilog and an iCEBreaker bitstream for the four chips
# make CHIP=icnd2019 BOARD=icestick     any one chip, another board
# make test [SIM=icarus|verilator]      the tests; `make sweep` runs the slow ones

PYTHON ?= python3
BOARD ?= icebreaker
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/python -m pytest -n auto --dist worksteal

.PHONY: all tools test sweep lint generated bench lock clean

all: $(INSTALLED)
	@set -e; for chip in $${CHIP:-$$($(BIN)/ledchips list --names --main)}; do \
	  echo "== $$chip: Verilog in build/$$chip.v"; \
	  $(BIN)/ledchips verilog "$$chip" -o "build/$$chip.v"; \
	  echo "== $$chip: bitstream in build/$(BOARD)/$$chip"; \
	  $(BIN)/ledchips build "$$chip" --board "$(BOARD)" -o "build/$(BOARD)/$$chip"; \
	done

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	  "ledchips needs Python 3.11 or later; name one with: make PYTHON=python3.11")'
	@echo "== Installing the pinned tools into .venv (once; a minute or two)"
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --no-deps -r requirements.lock
	@$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	@$(BIN)/python -m compileall -q hdl sim boards cli
	@touch $@

# YoWASP compiles each tool on first use, which parallel tests must not race to do.
tools: $(INSTALLED)
	@for tool in yosys nextpnr-ice40 icepack iceunpack nextpnr-ecp5 ecppack ecpunpack \
	  nextpnr-himbaechel-gowin; do $(BIN)/yowasp-$$tool --help 2>&1 | sed -n '/^Preparing/p'; done

test: tools
	$(PYTEST) -m "not sweep" $(ARGS)

sweep: tools
	$(PYTEST) -m sweep $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

generated: $(INSTALLED)
	$(BIN)/python docs/generate.py
	$(BIN)/python -m ledchips_boards.constraints constraints
	$(BIN)/ledchips build sct2167 --outputs active-high --rext 900 --vout 3 -o build/sheet > /dev/null
	cp build/sheet/wiring.svg docs/img/wiring-sheet.svg

bench: tools
	$(BIN)/python benchmarks/boards.py
	$(BIN)/python benchmarks/detection.py
	$(BIN)/python benchmarks/kit.py
	$(BIN)/python benchmarks/replay.py
	$(BIN)/python benchmarks/watch.py

lock: $(INSTALLED)
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
	  --no-header --no-annotate --quiet -o requirements.lock

clean:
	rm -rf build
