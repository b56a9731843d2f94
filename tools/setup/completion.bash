# Bash completion for every gft program. It reads the program's --help, so it cannot go stale.

_gft_complete() {
    local word=$2 previous=$3 options value
    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $word != = ]] || word=
    # A line for each option: "-o --output FILE", with the parts that it has.
    options=$("$1" --help 2>/dev/null | sed -En 's/^  (-[[:alnum:]]|  )[, ] (--[^ ]+( [^ ]+)?).*/\1 \2/p')
    value=$(awk -v name="$previous" '($1 == name || $2 == name) && $NF !~ /^-/ { print $NF }' <<<"$options")

    local words=
    if [[ -n $value ]]; then
        words=$(tr '|' '\n' <<<"$value" | grep -E '^[a-z][a-z0-9-]*$' || true)
        [[ $value != MODEL ]] || words=builtin
    elif [[ $word == -* ]]; then
        words=$(grep -Eo -- '--[^ ]+' <<<"$options")
    fi
    # With no match, bash goes on to file names.
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _gft_complete gft-decode gft-design gft-encode gft-eval gft-inspect gft-learn gft-study gft-train
