#!/bin/sh
# Usage: manual.sh PROGRAM NAME...
# Prints the manual page that PROGRAM's --help gives. It refers to the other NAMEs.
set -eu

program=$1
shift
summary=$("$program" --help | sed -E '/^(Usage|  or):/d' | tr '\n' ' ' | sed -E 's/\. .*//; s/^./\l&/')
others=$(printf '%s(1)\n' "$@" | grep -Fvx "${program##*/}(1)" | xargs | sed 's/ /, /g')

printf '[see also]\n%s\n' "$others" |
    help2man --no-info --include /dev/stdin --name "$summary" "$program"
