# Sourced by the speed benchmarks, whose first argument is the build folder.

export LC_ALL=C
PATH=$(realpath "$1")/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# measure COMMAND...: prints the seconds of CPU, the seconds on the clock, and the peak MiB.
measure() {
    local TIMEFORMAT='%3U %3S %3R' times
    times=$({ time env time -o "$scratch/peak" -f %M "$@" >/dev/null 2>"$scratch/errors"; } 2>&1) ||
        { cat "$scratch/errors" >&2 && return 1; }
    awk -v peak="$(<"$scratch/peak")" '{ print $1 + $2, $3, peak / 1024 }' <<<"$times"
}

# race RUNS FUNCTION...: runs them in turn, and prints the median of each figure that each prints.
race() {
    local runs=$1 run entrant column
    for ((run = 0; run < runs; run++)); do
        for entrant in "${@:2}"; do
            $entrant || return
        done | xargs
    done >"$scratch/runs"
    for column in $(seq "$(head -n 1 "$scratch/runs" | wc -w)"); do
        cut -d ' ' -f "$column" "$scratch/runs" | sort -g | sed -n "$((runs / 2 + 1))p"
    done | xargs
}

# heading COLUMN...: starts a Markdown table.
heading() {
    echo
    printf '| %s ' "$@" && echo '|'
    printf '|---%.0s' "$@" && echo '|'
}
