#!/usr/bin/env bats
# The guards of strict.bash.
# shellcheck disable=SC2016 # the inner tests expand their own variables

load helpers

# verdicts STATEMENT...: runs a test of each, and prints its number after "ok" or "not ok".
verdicts() {
    local statement number=0
    echo "load '$BATS_TEST_DIRNAME/helpers'" >inner.bats
    for statement; do
        printf '@test "%d" {\n%s\ntrue\n}\n' $((++number)) "$statement" >>inner.bats
    done
    { "$BATS_ROOT/bin/bats" --tap inner.bats 3>&- || true; } | grep -Eo '^(not )?ok [0-9]+'
}

@test "a failure in a pipe or a subshell, and an assertion on nothing, fail their test" {
    local traps=(
        '{ echo true; exit 1; } | jq -e .'
        'true | jq -e .'
        'true | jq -se ".[0] == .[1]"'
        'touch a; jq -se "all" a'
        'echo false true | jq -e .'
        '[[ -z $(false) ]]'
        'local a=$(false; echo 1)'
        'cat <(false)'
        'false & wait'
        'true | cmp - <(true)'
        'mkdir a b; diff -r a b'
        'echo 1 | diff - <(echo 2)'
    )
    verdicts "${traps[@]}" 'echo 1 | jq -se . | cmp - <(echo [1] | jq .); [[ -z $(false || true) ]]' >seen
    printf 'not ok %d\n' $(seq ${#traps[@]}) | cat - <(echo ok $((${#traps[@]} + 1))) | diff - seen
}

@test "a statement whose failure the shell ignores is refused" {
    [[ $(verdicts 'false && true') == 'not ok 1' ]]
    [[ $(verdicts '! true') == 'not ok 1' ]]
    [[ $(verdicts '[[ a && b ]]; echo "a && b"; true && true || false') == 'ok 1' ]]
}
