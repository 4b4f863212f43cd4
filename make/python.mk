# The Python tools, in an environment of the checkout's own.

$(PYTHON_TOOLS): scripts/requirements.txt
	@$(REQUIRE) python
	python3 -m venv build/python
	$(PYTHON_BIN)/python -m pip install -q -r $<
	@touch $@
