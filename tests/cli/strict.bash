# Closes the ways in which a shell test passes although a command in it failed, or wrote nothing.
# strict.bats has an example of each. Where a command may fail, follow it with `||`, or use `run`.

set -o pipefail
shopt -s inherit_errexit

# The shell drops the status of $(...) in an argument, and of <(...). They inherit the trap on
# errors, so it can leave a note.
watch_subshells() {
    local words
    eval "words=($(trap -p ERR))"
    # shellcheck disable=SC2064 # bats's own handler goes first
    trap "${words[2]}; ((BASH_SUBSHELL == $BASH_SUBSHELL)) ||
        echo \"failed in a subshell: \$BASH_COMMAND\" >>\"\$BATS_TEST_TMPDIR/failures\"" ERR
}

no_subshell_failed() {
    ! cat "$BATS_TEST_TMPDIR/failures" 2>/dev/null
}

# `set -e` ignores `! a`, and the a of `a && b`, unless they end a function. `declare` prints one
# statement on a line, with a semicolon if another follows.
refuse_unchecked_statements() {
    local names
    mapfile -t names < <(compgen -A function -X 'bats_*')
    declare -f "${names[@]}" | perl -0777 -ne '
        s/<<\x27?(\w+)\x27?\n.*?\n\1\n|\\.|\x27.*?\x27|"(?:\\.|.)*?"|\[\[ .*? \]\]|\(\(.*?\)\)/.../gs;
        my @found = grep { !/\|\||^ *(if|while|until) |&& (return|break|continue)\b/ } /^ *(?:! |.* && ).*;$/gm;
        die map { "a failure here would go unseen: $_\n" } @found if @found'
}

# Without an id, `wait` succeeds however the jobs ended.
wait() { builtin wait "${1:?wait needs the id of a job}"; }

wrote_nothing() {
    echo "$1 is empty" >&2
    return 1
}

# jq 1.6 succeeds on no input, and its -e looks only at the last result.
jq() {
    local word results files=0 status=0 flags=
    for word; do
        if [[ $word =~ ^-[a-zA-Z]+$ ]]; then
            flags+=$word
        elif [[ -f $word ]]; then
            [[ -s $word ]] || wrote_nothing "$word" || return
            ((++files))
        fi
    done
    if [[ $flags == *s* && $files == 0 ]]; then
        results=$(cat)
        [[ -n $results ]] || wrote_nothing "jq's input" || return
        results=$(command jq "$@" <<<"$results") || status=$?
    else
        results=$(command jq "$@") || status=$?
    fi
    [[ -n $results ]] || wrote_nothing "jq's output" || return
    printf '%s\n' "$results"
    [[ $flags != *e* ]] || ! grep -qxE 'false|null' <<<"$results" || return
    return "$status"
}

# compare_something PROGRAM OPTION... FIRST SECOND: two empty things are alike, and prove nothing.
compare_something() {
    local side sides=()
    for side in "${@: -2}"; do
        if [[ $side == - || -p $side ]]; then
            sides+=("$BATS_FILE_TMPDIR/compared.$BASHPID.${#sides[@]}")
            cat "$side" >"${sides[-1]}" || return
        else
            sides+=("$side")
        fi
    done
    command "${@:1:$#-2}" "${sides[@]}" || return
    [[ -n $(find -H "${sides[0]}" -type f -size +0 -print -quit) ]] || wrote_nothing "what $1 compared"
}

cmp() { compare_something cmp "$@"; }
diff() { compare_something diff "$@"; }
