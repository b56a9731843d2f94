# Loaded by every bats file. Each test starts in an empty folder with the programs on its PATH.
# shellcheck disable=SC2034,SC2154 # the tests use these variables, and bats sets the others

bats_require_minimum_version 1.5.0
load "${BASH_SOURCE[0]%/*}/strict"

ROOT=$(realpath "$BATS_TEST_DIRNAME/../..")
IMAGES=$ROOT/images
export GFT_BUILD=${GFT_BUILD:-$ROOT/build}
PATH=$GFT_BUILD/bin:$GFT_BUILD/tests/tools:$PATH

setup() {
    ((BATS_TEST_NUMBER > 1)) || refuse_unchecked_statements
    watch_subshells
    mkdir "$BATS_TEST_TMPDIR/work" && cd "$BATS_TEST_TMPDIR/work" || return
}

teardown() {
    no_subshell_failed
}

# fails STATUS TEXT COMMAND...: it exits with STATUS and one line on standard error that holds TEXT.
fails() {
    local expected=$1 text=$2
    shift 2
    run --separate-stderr "$@"
    if ((status != expected || ${#stderr_lines[@]} != 1)) || [[ $stderr != *"$text"* ]]; then
        echo "expected status $expected and one line with '$text'; got $status and: $stderr"
        return 1
    fi
}

# crop WIDTHxHEIGHT FILE [OPTION...]: a small colour photograph, with ImageMagick's options.
crop() {
    convert "$IMAGES/score/chelsea.png" -crop "$1+150+90" +repage "${@:3}" "$2"
}

needs_data() {
    [[ -n ${GFT_DATA:-} ]] || skip "GFT_DATA is not set"
}

needs_program() {
    command -v "$1" >/dev/null || skip "$1 is not installed"
}
