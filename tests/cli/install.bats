#!/usr/bin/env bats
# make install, make uninstall and make dist, and what a user then has.

load helpers

project_make() {
    make -s -C "$ROOT" BUILD="${GFT_BUILD#"$ROOT"/}" SETUP=no "$@"
}

setup_file() {
    export INSTALLED="$BATS_FILE_TMPDIR/prefix"
    export PKG_CONFIG_PATH=$INSTALLED/lib/pkgconfig LD_LIBRARY_PATH=$INSTALLED/lib
    [[ -z ${SANITIZE:-} ]] || return 0
    project_make install PREFIX="$INSTALLED"
}

needs_installation() {
    [[ -z ${SANITIZE:-} ]] || skip "a sanitized build is not for installing"
}

@test "DESTDIR is honoured, and uninstall leaves no file" {
    needs_installation
    project_make install DESTDIR="$PWD/a b" PREFIX=/opt/gft
    diff <(find "a b/opt/gft" -printf '%P\n' | sort) <(find "$INSTALLED" -printf '%P\n' | sort)
    grep -qx prefix=/opt/gft "a b/opt/gft/lib/pkgconfig/gft.pc"
    project_make uninstall DESTDIR="$PWD/a b" PREFIX=/opt/gft
    [ -z "$(find . ! -type d)" ]
}

@test "the libraries are versioned and export exactly their headers' functions" {
    needs_installation
    for name in gft gftlearn; do
        library=$INSTALLED/lib/lib$name
        readelf -d "$library.so" | grep -F "soname: [lib$name.so.1]"
        folder=$([[ $name == gft ]] && echo codec || echo learn)
        cat "$ROOT/$folder"/gft*.h | tr '\n' ' ' | grep -Po 'GFT_(\w+_)?API [^(;#]*\b\Kgft_\w+(?=\()' | sort >declared
        nm -D --defined-only -j "$library.so" | sort | diff declared -
        nm -g --defined-only -j "$library.a" | grep -v -e '^$' -e ':$' | sort | diff declared -
    done
}

# shellcheck disable=SC2046 # pkg-config prints several arguments
@test "the examples link through pkg-config" {
    needs_installation
    cc -Wall -Werror "$ROOT/docs/examples/round_trip.c" $(pkg-config --cflags --libs gft) -o shared
    cc -static "$ROOT/docs/examples/round_trip.c" $(pkg-config --static --cflags --libs gft) -o static
    [[ $(./shared) == "64x48 from "* ]]
    [ "$(./shared)" = "$(./static)" ]
    c++ -Wall -Werror "$ROOT/docs/examples/decode.cpp" $(pkg-config --cflags --libs gft) -o decode
    crop 9x7 in.png
    [ "$("$INSTALLED/bin/gft-encode" in.png -o - | ./decode)" = "9x7, 3 channels" ]
    printf '#include <gftlearn.h>\nint main() { return !gft_learn_status_text(GFT_LEARN_OK); }' >learn.cpp
    c++ learn.cpp $(pkg-config --cflags --libs gftlearn) -o learn
    ./learn
    cc -Wall -Werror "$ROOT/docs/examples/train.c" $(pkg-config --cflags --libs gftlearn) -o train
    [[ $(OPENBLAS_NUM_THREADS=1 ./train) == "4 classes in "* ]]
}

@test "each installed header stands alone, in C and in C++" {
    needs_installation
    for header in "$INSTALLED"/include/*.h; do
        cc -std=c99 -Wall -Wextra -pedantic -Werror -fsyntax-only -x c - <<<"#include \"$header\""
        c++ -Wall -Wextra -pedantic -Werror -fsyntax-only -x c++ - <<<"#include \"$header\""
    done
}

# offered WORD...: the completions of the last word.
offered() {
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    _gft_complete "$1" "${*: -1}" "${*: -2:1}"
    echo "${COMPREPLY[*]}"
}

@test "manual pages and completion have every option" {
    needs_installation
    for program in "$INSTALLED"/bin/*; do
        name=${program##*/}
        # shellcheck source=tools/setup/completion.bash
        source "$INSTALLED/share/bash-completion/completions/$name"
        complete -p "$name"
        read -ra options <<<"$(offered "$name" --)"
        [ ${#options[@]} -eq "$("$program" --help | grep -Ec '^  (-., |    )--')" ]
        for option in "${options[@]}"; do
            grep -qF -- "\\fB${option//-/\\-}\\fR" "$INSTALLED/share/man/man1/$name.1"
        done
    done
    [ "$(offered gft-decode --format pn)" = "png pnm" ]
    [ "$(offered gft-decode --cpu = av)" = "avx2 avx512" ]
    [ "$(offered gft-decode -m b)" = builtin ]
    [ "$(offered gft-decode --force --fo)" = "--format --force" ]
}

@test "the source archive holds every source and nothing that is built" {
    needs_installation
    project_make dist BUILD="$PWD"
    tar -xf gft-*.tar.gz
    for part in pyproject.toml Makefile LICENSE codec learn tools tests images docs; do
        diff -r -x __pycache__ "$ROOT/$part" gft-*/$part
    done
    run -1 grep /build/ <(tar -tf gft-*.tar.gz)
}

@test "a library that is too old is named" {
    echo '#define TIFFLIB_VERSION 20220520' >tiffvers.h
    run -2 project_make BUILD="$PWD/build" CPPFLAGS="-I$PWD"
    [[ $output == *'needs libtiff 4.5 or later'* ]]
}
