#!/usr/bin/env bats

prove() { tests/formal/prove "$BUILD/formal" "$@"; }

@test "strobes keep their timing, and the bus is never fought over, for all settings" {
    prove strobe_proof prove 2
}

@test "the queue neither loses, repeats nor reorders, in block RAM" {
    prove queue_proof prove 9
}

@test "the queue neither loses, repeats nor reorders, in SPRAM" {
    prove queue_proof prove 9 -DWIDE
}

@test "the queue can deliver, overflow and jump" {
    prove queue_proof cover 56 -DSCRIPTED
}

@test "each kind of transfer can happen" {
    prove transfer_covers cover 44
}
