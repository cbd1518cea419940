#!/usr/bin/env bats
# A short, seeded part of `make fuzz`.

@test "every fuzz target survives its seeds and 5000 mutations" {
    local source name
    for source in tests/fuzz/fuzz_*.c; do
        name=$(basename "$source" .c)
        run tests/fuzz/run "$BUILD/fuzz/$name" "$BATS_TEST_TMPDIR/$name" -seed=1 -runs=5000
        [ "$status" -eq 0 ]
        [[ $output == *"Done 5000 runs"* ]]
    done
}
