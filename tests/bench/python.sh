#!/bin/sh
# python.sh BUILD: what a call from Python costs beside the same call in C.
PYTHONPATH=$1/python OPENBLAS_NUM_THREADS=1 exec "${PYTHON:-/usr/bin/python3}" -B "$(dirname "$0")/python.py" "$1"
