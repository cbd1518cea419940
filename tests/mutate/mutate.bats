#!/usr/bin/env bats

@test "every fault of make mutate still applies to the sources" {
    run python3 tests/mutate/mutate.py --check
    [[ $status == 0 && ${output% faults apply} -ge 40 ]]
}
