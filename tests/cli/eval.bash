# Shared by the tests of gft-eval.

# holds FILTER ARGUMENT...: the filter is true of gft-eval's JSON.
holds() {
    gft-eval --json --effort 1 "${@:2}" >result.json
    jq -en "input | ($1)" result.json
}

# script FILE TEXT
script() {
    printf '#!/bin/sh\n%s\n' "$2" >"$1"
    chmod +x "$1"
}

eventually() {
    for _ in {1..500}; do
        "$@" && return
        sleep 0.02
    done
    return 1
}
