#!/bin/bash
# Usage: includes.sh [ROOT]
# Fails on an include that points the wrong way, and on a circle of modules (x.c and x.h are one).
set -euo pipefail
cd "${1:-.}"

# A line "FILE HEADER" for each include. Public headers name each other without a folder.
includes=$(grep -rE --include='*.[ch]' --include='*.inc' '^\s*#\s*include\s*("|<(codec/|learn/|tools/|gft))' codec learn tools |
    sed -E 's/:[^"<]*["<]([^">]*).*/ \1/' | sort |
    while read -r file header; do
        for folder in "${file%/*}" codec learn; do
            [[ -e $header || ! -e $folder/$header ]] || header=$folder/$header
        done
        echo "$file $header"
    done)

awk '
    function public(path) { return path ~ /^(codec|learn)\/gft[a-z]*\.h$/ }
    function refuse(why) { printf "%s includes %s: %s\n", $1, $2, why; failed = 1 }
    BEGIN { height["codec"] = 1; height["learn"] = 2; height["tools"] = 3 }
    BEGIN { private["gft-inspect"] = "codec/inspect.h"; private["gft-design"] = "learn/design/designer.h" }
    BEGIN { built_on["gft-study", "gft-eval"]; built_on["gft-study", "gft-train"] }
    { split($1, from, "/"); split($2, to, "/") }
    !(to[1] in height) || $2 ~ /\.\./ { refuse("name a header of codec/, learn/ or tools/ from the root"); next }
    height[to[1]] > height[from[1]] { refuse("includes point from tools/ to learn/ to codec/") }
    public($1) && !public($2) { refuse("a public header needs only public ones") }
    from[1] != "tools" || public($2) { next }
    to[1] != "tools" && private[from[2]] != $2 { refuse("programs use public headers") }
    to[1] == "tools" && to[2] != "lib" && to[2] != from[2] && !((from[2], to[2]) in built_on) { refuse("that belongs to one program") }
    END { exit failed }
' <<<"$includes" >&2

if ! sed -E 's/\.[a-z]+( |$)/\1/g' <<<"$includes" | tsort >/dev/null; then
    echo "These modules include each other in a circle." >&2
    exit 1
fi
