#!/usr/bin/env bats
# Threads, ranks and checkpoints change no byte of a model. Instruction sets, compilers, CPU
# families and later releases change no decoded pixel.

load helpers

GOLDEN=$ROOT/tests/golden

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    mkdir corpus
    convert "$IMAGES/train/coffee.png" -crop 300x128+150+100 +repage -crop 150x64 +repage corpus/%d.png
    train gft-train --threads 1 -o alone.gftm --quiet
}

# train PROGRAM... OPTION...: long enough to be killed on the way, and to split classes.
train() {
    "$@" "$BATS_FILE_TMPDIR/corpus" --blocks 4,32 --classes 12,2 --rounds 24 --augment all \
        --holdout 0 --checkpoint 0
}

# kill_at_checkpoint MODEL [RANK]: kills what trains it, or one rank of that.
kill_at_checkpoint() {
    local process
    # shellcheck disable=SC2016 # the inner shell expands it
    timeout 60 sh -c 'until [ -e "$1.checkpoint" ]; do sleep 0.01; done' sh "$1"
    for process in $(pgrep -f "^[^ ]*gft-train.* -o $1"); do
        if [[ -z ${2:-} ]] || grep -qzx "OMPI_COMM_WORLD_RANK=$2" "/proc/$process/environ"; then
            kill -KILL "$process"
        fi
    done
}

ranks() {
    timeout 120 mpirun --allow-run-as-root --oversubscribe --mca btl self,vader -n "$1" \
        "$GFT_BUILD/tests/tools/gft-train-mpi" "${@:2}"
}

# golden_pictures CPU COMMAND...: the command is a digest program.
golden_pictures() {
    local list
    cd "$GOLDEN" || return
    for list in *.hashes; do
        local model=${list%.hashes}.gftm
        [[ -e $model ]] || model=builtin
        cut -d ' ' -f 2 "$list" | xargs "${@:2}" "$1" "$model" | diff - "$list" || return
    done
}

@test "threads change no byte of a model" {
    train gft-train --threads 3 -o three.gftm --quiet
    cmp three.gftm "$BATS_FILE_TMPDIR/alone.gftm"
    [[ $(echo *) == three.gftm ]]
}

@test "a killed run resumes to the same model, and a foreign checkpoint is refused" {
    { train gft-train -o "$PWD/m.gftm" --quiet || exit; } &
    kill_at_checkpoint "$PWD/m.gftm"
    wait $! || [[ ! -e m.gftm ]]
    fails 1 'from other images or options' train gft-train --seed 1 -o m.gftm
    run -0 train gft-train -o m.gftm
    [[ $output == *'resuming after round'* && ! -e m.gftm.checkpoint ]]
    cmp m.gftm "$BATS_FILE_TMPDIR/alone.gftm"
}

@test "ranks change no byte of a model, even after one of them fails" {
    [[ -x $GFT_BUILD/tests/tools/gft-train-mpi ]] || skip "built without MPI"
    local status=0
    { train ranks 3 --threads 1 -o "$PWD/m.gftm" --quiet || exit; } &
    kill_at_checkpoint "$PWD/m.gftm" 1
    wait $! || status=$?
    ((status != 0 && status != 124))
    [[ ! -e m.gftm ]]
    run -0 train ranks 2 --threads 1 -o m.gftm
    [[ $output == *'2 ranks'* && $output == *'resuming after round'* ]]
    cmp m.gftm "$BATS_FILE_TMPDIR/alone.gftm"
}

@test "golden streams and models give their pictures, on every instruction set" {
    run -0 kernels
    [[ $(uname -m) != x86_64 ]] || ! grep -qw avx2 /proc/cpuinfo || [[ $output == *avx2:* ]]
    for cpu in scalar $(cut -d : -f 1 <<<"$output"); do
        golden_pictures "$cpu" digest
    done
    for model in "$GOLDEN"/*.gftm; do
        gft-inspect "$model" --json | jq -e '.sets | length > 0'
    done
}

@test "a build by clang gives the same pictures" {
    [[ -d $GFT_BUILD/clang ]] || skip "not built with clang as well"
    "$GFT_BUILD/clang/tests/tools/kernels"
    golden_pictures auto "$GFT_BUILD/clang/tests/tools/digest"
}

@test "a build for AArch64 gives the same pictures, with and without NEON" {
    [[ -d $GFT_BUILD/aarch64 ]] || skip "not built for AArch64 as well"
    qemu-aarch64 "$GFT_BUILD/aarch64/tests/tools/kernels" | grep '^neon: .* agree'
    for cpu in scalar neon; do
        golden_pictures $cpu qemu-aarch64 "$GFT_BUILD/aarch64/tests/tools/digest"
    done
}
