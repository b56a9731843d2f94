#!/bin/sh
# Usage: packages.sh GROUP...
# Installs the Debian packages that these groups of packages.txt need and this machine lacks.
set -eu

wanted=$(for group; do sed -n "s/^$group  *//p" "$(dirname "$0")/packages.txt"; done | xargs)

if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian. If the build fails, install your system's equivalents of: $wanted" >&2
    exit 0
fi

missing=
for package in $wanted; do
    dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null |
        grep -qx installed || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

apt_get() {
    set -- env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 "$@"
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif ! command -v sudo >/dev/null; then
        return 1
    elif [ -t 0 ]; then
        sudo "$@"
    else
        sudo -n "$@"
    fi
}

echo "Installing the missing packages:$missing" >&2
apt_get update || true # one broken source need not stop the installation
# shellcheck disable=SC2086 # one argument for each package
apt_get install --yes --no-install-recommends $missing >/dev/null && exit 0

echo "Could not install them. As root, run: apt-get update && apt-get install$missing" >&2
echo "To go on without them, add SETUP=no to the make command." >&2
exit 1
