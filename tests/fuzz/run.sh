#!/bin/bash
# Usage: run.sh SECONDS FUZZER...
# Runs each fuzz_NAME from the inputs in tests/fuzz/seeds/NAME. Its corpus and any input that
# fails are kept beside it. Move such an input to the seeds, which make test replays.
set -euo pipefail

limit=-max_total_time=$1
shift
export ASAN_OPTIONS=allocator_may_return_null=1

for fuzzer; do
    inputs=("$fuzzer.corpus")
    seeds=$(dirname "$0")/seeds/${fuzzer##*/fuzz_}
    [[ ! -d $seeds ]] || inputs+=("$seeds")
    mkdir -p "$fuzzer.corpus"
    if ! "$fuzzer" "$limit" -timeout=30 -close_fd_mask=3 -artifact_prefix="$fuzzer." "${inputs[@]}" \
        2>"$fuzzer.log"; then
        tail -n 60 "$fuzzer.log"
        exit 1
    fi
    echo "${fuzzer##*/}: $(tail -n 1 "$fuzzer.log")"
done
