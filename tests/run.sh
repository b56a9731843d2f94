#!/bin/bash
# Usage: run.sh BUILD TEST...
# Runs cmocka programs, bats files and pytest files from the project's root, one for each core at a time.
set -euo pipefail

GFT_BUILD=$(realpath "$1")
shift
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

export GFT_BUILD CMOCKA_MESSAGE_OUTPUT=TAP
[[ -z ${GFT_DATA:-} ]] || GFT_DATA=$(realpath "$GFT_DATA")
# Status 1 would pass for a job that failed as it should.
export ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1
export UBSAN_OPTIONS=exitcode=99:print_stacktrace=1

passes() { grep -E '^ok ' "$@" | grep -Evic '# skip' || true; }
failures() { grep -E '^not ok ' "$@" | grep -Evic '# skip' || true; }

as_tap() {
    if [[ $1 == *.bats ]]; then
        bats --tap --print-output-on-failure "$1"
    elif [[ $1 == *.py ]]; then
        PYTHONPATH=$GFT_BUILD/python "${PYTHON:-/usr/bin/python3}" -B -m pytest -v --tb=short "$1" 2>&1 |
            sed -E 's/^(tests.*) PASSED.*/ok \1/; s/^(tests.*) SKIPPED/ok \1 # skip/; s/^(tests.*) (FAILED|ERROR)/not ok \1/'
    else
        "$1"
    fi
}

# It gives seconds of CPU, which do not grow when other files run beside this one.
run_file() {
    local log=$logs/${1##*/} status=0 cpu TIMEFORMAT='%0U + %0S'
    cpu=$({ time as_tap "$1" >"$log" 2>&1 </dev/null; } 2>&1) || status=$?
    if ((status != 0 && $(failures "$log") == 0)); then
        echo "not ok - $1 ended with status $status" >>"$log"
    fi
    if ((status == 0)); then
        printf 'ok    %-28s %3d tests %4d s of CPU\n' "${1##*/}" "$(passes "$log")" $((cpu))
    else
        printf 'FAIL  %s\n%s\n' "${1##*/}" "$(grep -av '^ok ' "$log")"
    fi
}

cores=${JOBS:-$(nproc)}
for test in "$@"; do
    while (($(jobs -pr | wc -l) >= cores)); do
        wait -n || true
    done
    run_file "$test" &
done
wait

passed=$(cat "$logs"/* | passes -a)
failed=$(cat "$logs"/* | failures -a)
skipped=$(cat "$logs"/* | grep -Eaic '^(not )?ok .*# skip' || true)
((skipped == 0)) || echo "$skipped skipped (they need GFT_DATA or an optional package)"
echo "$passed passed, $failed failed"
((passed > 0 && failed == 0))
