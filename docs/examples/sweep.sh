#!/bin/sh
# sweep.sh TRAIN SCORE OPTION VALUE...: a model for each value, all scored in one report.
set -eu
train=$1 score=$2 option=$3
shift 3
for value; do
    gft-train "$train" --blocks 8 --classes 16 --rounds 10 "--$option" "$value" -o "$option-$value.gftm"
    shift && set -- "$@" -m "$option-$value.gftm"
done
gft-eval "$score" "$@" --html "$option.html"
