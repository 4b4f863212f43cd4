# make record  rewrites the record of `auto` on the collection in $MASTSIF, and prints what moved

.PHONY: record
record:
	TRESTLE_REGENERATE=1 $(CARGO) test --locked --profile $(PROFILE) --test record -- --ignored --nocapture
