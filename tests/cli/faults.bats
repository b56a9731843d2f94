#!/usr/bin/env bats
# Whatever goes wrong, the old output stays whole and no other file appears.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

# prepare SIZE: an image, its stream, and out/ with an old output in it.
prepare() {
    crop "$1" in.png
    gft-encode in.png -o in.gft -q 95 --quiet
    mkdir out
    echo old >out/file
}

nothing_lost() {
    [ "$(ls -A out)" = file ] && [ "$(<out/file)" = old ]
}

with_faults() {
    ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0 \
        LD_PRELOAD=$GFT_BUILD/tests/tools/faults.so "$@"
}

with_small_disk() {
    (ulimit -f 1 && exec "$@")
}

with_closed_pipe() {
    # Opened to read and write first, so that opening it to write does not wait.
    rm -f pipe
    mkfifo pipe
    # shellcheck disable=SC2094
    "$@" 5<>pipe >pipe 5<&-
}

@test "an existing output is replaced only with --force, and keeps its mode and links" {
    prepare 8x8
    fails 1 "out/file: already exists; --force" gft-encode in.png -o out/file
    nothing_lost
    chmod 640 out/file
    ln -s out/file link
    gft-encode in.png -o link -q 95 --force
    cmp in.gft out/file
    [ -L link ]
    [ "$(stat -c %a out/file)" = 640 ]
    (umask 027; gft-decode in.gft -o new.png)
    [ "$(stat -c %a new.png)" = 640 ]
}

# shellcheck disable=SC2094
@test "an output never replaces its input" {
    prepare 8x8
    cp in.png copy
    ln in.png hard
    ln -s in.png soft
    for name in in.png out/../in.png hard soft; do
        fails 1 "$name: is also an input" gft-encode in.png -o "$name" --force
    done
    fails 1 "is also an input" gft-encode - -o in.png --force <in.png
    fails 1 "is also an input" gft-decode in.gft -m in.png -o in.png --force
    fails 1 "is also an input" sh -c 'gft-encode in.png -o - >>in.png'
    cmp in.png copy
}

@test "a full disk" {
    prepare 96x64
    for job in "gft-encode in.png -q 95" "gft-decode in.gft" "gft-decode in.gft --format ppm"; do
        read -ra words <<<"$job"
        fails 1 "out/file: cannot write: File too large" with_small_disk "${words[@]}" -o out/file --force
        fails 1 "/dev/full: cannot write: No space left" "${words[@]}" -o /dev/full
        fails 1 "standard output: cannot write: No space left" sh -c "$job -o out/file --force --json >/dev/full"
        nothing_lost
    done
}

@test "a closed pipe" {
    prepare 8x8
    fails 1 "standard output: cannot write: Broken pipe" with_closed_pipe gft-decode in.gft -o -
    fails 1 "Broken pipe" with_closed_pipe gft-encode in.png -o out/file --force
    fails 1 "Bad file descriptor" sh -c 'gft-encode in.png -o out/file --force >&-'
    nothing_lost
}

@test "a signal while the output is written" {
    prepare 8x8
    for name in HUP INT TERM XCPU; do
        number=$(kill -l $name)
        for job in "gft-encode in.png" "gft-decode in.gft"; do
            read -ra words <<<"$job"
            # A test that runs in the background starts with SIGINT ignored.
            FAULT_SIGNAL=$number run -$((128 + number)) with_faults env --default-signal \
                "${words[@]}" -o out/file --force
            nothing_lost
        done
    done
}

# fast FUNCTION ARGUMENT...: in a shell of its own, since bats makes loops slow.
fast() {
    export -f with_faults nothing_lost "${1?}"
    bash -c '"$@"' bash "$@"
}

# each_allocation_fails COMMAND...: each run says so and loses nothing, or gives the right file.
each_allocation_fails() {
    local number=0 refusals=0 status
    "$@" -o right --force >/dev/null || return
    rm -f witness*
    while ((++number)); do
        status=0
        FAULT_ALLOCATION=$number FAULT_WITNESS=witness$number with_faults "$@" -o out/file --force \
            --threads 1 --json >/dev/null 2>errors || status=$?
        [ -e witness$number ] || break
        if ((status == 0)) && cmp right out/file; then
            echo old >out/file
        elif ((status != 1)) || [[ $(<errors) != *memory* ]] || ! nothing_lost; then
            echo "$*: allocation $number, status $status: $(<errors)"
            return 1
        else
            ((++refusals))
        fi
    done
    echo old >out/file
    ((refusals > 5))
}

@test "each allocation fails in turn" {
    [[ -z ${SANITIZE:-} ]] || skip "the sanitizers replace malloc"
    prepare 8x8
    for file in palette.png progressive.jpg ycbcr.tif; do
        fast each_allocation_fails gft-encode "$ROOT/tests/fuzz/seeds/image/$file"
    done
    gft-encode "$ROOT/tests/fuzz/seeds/image/palette.png" -o in.gft --force
    fast each_allocation_fails gft-decode in.gft
    convert in.png -depth 16 in.ppm
    gft-encode in.ppm -o in.gft --force
    fast each_allocation_fails gft-decode in.gft --format ppm
    stack=$ROOT/tests/fuzz/seeds/stack_file/fortran-u1.npy
    fast each_allocation_fails gft-encode "$stack" --stack --max-error 0
    gft-encode "$stack" --stack --max-error 0 -o in.gft --force
    fast each_allocation_fails gft-decode in.gft --format tif
}

refuses_all_damage() {
    local bytes changed tried=0
    refused() {
        printf '%b' "${@/#/\\x}" >damaged
        gft-decode damaged -o out/file --force 2>>errors
        (($? == 1 && ++tried))
    }
    read -ra bytes -d '' < <(od -An -v -tx1 in.gft)
    for at in "${!bytes[@]}"; do
        refused "${bytes[@]:0:at}" || return
        for bit in ${BITS:-$((at % 8))}; do
            printf -v changed %02x $((16#${bytes[at]} ^ 1 << bit))
            refused "${bytes[@]:0:at}" "$changed" "${bytes[@]:at+1}" || return
        done
    done
    refused "${bytes[@]}" 00 && (($(grep -c ': damaged: ' errors) == tried))
}

@test "every cut and every changed bit of a stream" {
    prepare 2x1
    # The sanitizers start slowly, so they get one bit of each byte.
    [[ -n ${SANITIZE:-} ]] || export BITS="0 1 2 3 4 5 6 7"
    fast refuses_all_damage
    nothing_lost
}

capped() { (ulimit -d 65536 -t 1 && exec "$@"); }

@test "a small file that claims a huge picture is refused within 64 MiB and a second" {
    [[ -z ${SANITIZE:-} ]] || skip "the sanitizers need more address space"
    printf 'P6 16000 16000 65535\n' >claim.ppm
    printf 'P6 99999 99999 65535\n' >over.ppm
    fails 1 "cut short" capped gft-encode claim.ppm -o out.gft
    fails 1 "--max-pixels" capped gft-encode over.ppm -o out.gft
    fails 1 "not a PNG" capped gft-encode /dev/zero -o out.gft
}

@test "too little memory for OpenBLAS is an error, not a wait" {
    [[ -z ${SANITIZE:-} ]] || skip "the sanitizers need more address space"
    crop 16x16 photo.png
    printf '2 1\n1 2\n' >S.txt
    fails 1 "out of memory" capped gft-train photo.png -o out.gftm
    fails 1 "out of memory" capped gft-learn --cov S.txt -o out.csv
    fails 1 "out of memory" capped gft-inspect builtin
}

@test "more threads than OpenBLAS has buffers do not overrun them" {
    [[ -z ${SANITIZE:-} ]] || skip "the sanitizers need more address space"
    crop 16x16 photo.png
    # Under a cap the buffers are all taken at once, as they could be on a machine of many cores.
    ulimit -v 200000000
    gft-train photo.png -o out.gftm --blocks 4 --classes 1 --rounds 1 --threads 200 --quiet >said 2>&1
    run -1 grep OpenBLAS said
}

@test "an output that does not reach the disk replaces nothing" {
    prepare 8x8
    FAULT_SYNC=1 fails 1 "out/file: cannot write" with_faults gft-encode in.png -o out/file --force
    FAULT_SYNC=1 fails 1 "out/file: cannot write" with_faults gft-decode in.gft -o out/file --force --format ppm
    nothing_lost
}
