#!/bin/bash
# efforts.sh BUILD [IMAGE|FOLDER...]: each effort's time against its BD-rate, beside other codecs'.
set -euo pipefail
# shellcheck source=tests/bench/timing.bash
source "$(dirname "$0")/timing.bash"
shift

# As added codecs, the efforts are timed as whole processes, like the peers.
efforts=()
for effort in {1..9}; do
    name="gft-$effort"
    efforts+=(--encode "$name=gft-encode {in} -o {out} --force --threads 1 --step {q} --effort $effort"
        --decode "$name=gft-decode {in} -o {out.png} --force --threads 1" --settings "$name=8,14,24,42,64")
done

heading Codec 'BD-rate against the default effort' 'Encoding (s a megapixel)'
gft-eval "${@:-$(dirname "$0")/../../images}" "${efforts[@]}" --strict --threads 1 --json --quiet \
    --against "${PEERS:-avif:10,avif:8,avif:6,avif:4,webp,jpeg}" | jq -r '
    def mean: add / length;
    ([.images[] | .width * .height] | add / 1e6) as $megapixels |
    (.codecs | map({(.name): ([.curves[] | [.points[].encode_seconds] | mean] | add)}) | add) as $seconds |
    .comparisons[] | [.anchor, ([.per_image[].bd_rate | values | 1e4 / (100 + .) - 100] | mean),
        $seconds[.anchor] / $megapixels] | @tsv' |
    awk -F '\t' '{ printf "| %s | %+.1f%% | %.3f |\n", $1, $2, $3 }'
