#!/usr/bin/env bats
# The check on includes that `make lint` runs.

load helpers

# includes FILE HEADER
includes() {
    mkdir -p "${1%/*}" "${2%/*}"
    touch "$2"
    echo "#include \"$2\"" >>"$1"
}

sound_tree() {
    rm -rf codec learn tools
    includes codec/encode.c codec/encoder/target.h
    includes learn/train/round.c codec/encoder/target.h
    includes tools/gft-train/main.c learn/gfttrain.h
    includes tools/gft-train/main.c tools/lib/cli/options.h
    includes tools/gft-inspect/main.c codec/inspect.h
    includes tools/gft-study/main.c tools/gft-eval/evaluation.h
}

@test "a sound tree passes, and each wrong include is named" {
    sound_tree
    "$ROOT/tests/includes.sh"
    while read -r file header; do
        sound_tree
        includes "$file" "$header"
        fails 1 "$file includes $header" "$ROOT/tests/includes.sh"
    done <<'END'
codec/encode.c learn/gfttrain.h
learn/train/round.c tools/lib/cli/options.h
learn/gfttrain.h codec/encoder/target.h
tools/gft-train/main.c codec/encoder/target.h
tools/gft-train/main.c codec/inspect.h
tools/gft-train/main.c tools/gft-eval/peers.h
tools/gft-eval/main.c tools/gft-study/study.h
tools/lib/cli/options.c tools/gft-train/jobs.h
END
}

@test "a circle through source files is named" {
    sound_tree
    includes codec/encoder/target.c codec/encode.h
    run -1 "$ROOT/tests/includes.sh"
    [[ $output == *codec/encoder/target*circle* ]]
}
