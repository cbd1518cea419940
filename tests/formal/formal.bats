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

@test "the queue's callers keep its contract" {
    prove callers_proof reach
}

@test "the pacer ticks at the very clock, and counts each underrun" {
    prove pacer_proof prove 4
    prove pacer_proof cover 16
}

@test "a sync ends at the right age of a real edge, or fails in time" {
    prove sync_proof prove 5
    prove sync_proof cover 20 -DSHORT
}

@test "a long span takes exactly its own bytes, and gives what they stand for" {
    prove expander_proof prove 4
}

@test "the expander's FIFO neither loses, repeats nor reorders" {
    prove fifo_proof prove 2
}

@test "each kind of transfer can happen" {
    prove transfer_covers cover 44
}
