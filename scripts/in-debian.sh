#!/usr/bin/env bash
# Runs a command from the checkout inside a Debian root of another release, made on first use.
#   scripts/in-debian.sh trixie scripts/test.sh      (trixie has QGIS 3.40, bookworm 3.22)
set -euo pipefail
. "$(dirname "$0")/environment.sh"
if [ "$(id -u)" != 0 ]; then
    exec sudo --preserve-env=CI,CAPOSALDO_REFERENCE CAPOSALDO_DEV_CACHE="$cache" "$0" "$@"
fi
release=$1
shift
root=$cache/root-$release

if [ ! -e "$root/.complete" ]; then
    apt_install debootstrap debian-archive-keyring
    apt-get update -qq || true
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Created-By: Packages' | sed -n 1p)
    [ -n "$mirror" ] || { echo "apt's settings name no Debian mirror." >&2; exit 1; }
    mkdir -p "$root"
    debootstrap --variant=minbase --include=ca-certificates "$release" "$root" "$mirror" >"$root.log" 2>&1 ||
        { tail "$root.log" >&2; exit 1; }
    touch "$root/.complete"
fi

# The root reaches the network as this machine does.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    if [ -e "$file" ]; then cp -L "$file" "$root$file"; fi
done
apt-config dump | { grep -i '^Acquire::https\?::Proxy' || true; } >"$root/etc/apt/apt.conf.d/90proxy"

# The mounts live in a namespace of their own, and vanish with the command.
exec unshare --mount bash -euc '
    root=$1 repository=$2
    shift 2
    for folder in /dev /proc "$repository" ${CAPOSALDO_REFERENCE:+"$CAPOSALDO_REFERENCE"}; do
        mkdir -p "$root$folder"
        mount --rbind "$folder" "$root$folder"
    done
    exec chroot "$root" env -u CAPOSALDO_DEV_CACHE -u XDG_CACHE_HOME -u TMPDIR --chdir="$repository" \
        HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"
' - "$root" "$repository" "$@"
