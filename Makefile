.PHONY: run test lint

run:
	./run.sh

test:
	./test.sh -n auto

lint:
	./test.sh --lint
