#!/usr/bin/env bash
# Runs a command on this checkout inside another Debian, creating that system on first use.
# Usage: scripts/in_debian.sh 13|testing COMMAND...
# SEGUIA_DEBIAN13 and SEGUIA_DEBIANTESTING set the systems' folders.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
case ${1:-} in
  13) suite=trixie root=${SEGUIA_DEBIAN13:-/var/cache/seguia/debian13} ;;
  testing) suite=testing root=${SEGUIA_DEBIANTESTING:-/var/cache/seguia/debiantesting} ;;
  *) echo "Usage: $0 13|testing COMMAND..." >&2; exit 2 ;;
esac
[ "$(id -u)" = 0 ] || exec sudo env "SEGUIA_DEBIAN${1^^}=$root" "$0" "$@"
shift

if [ ! -e "$root/.complete" ]; then
  if ! command -v debootstrap >/dev/null; then
    apt-get update -qq || true
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq debootstrap
  fi
  mkdir -p "$root"
  debootstrap --variant=minbase --include=make,ca-certificates "$suite" "$root"
  touch "$root/.complete"
fi

# Reach the package registries the way the host does.
for file in /etc/resolv.conf /etc/hosts /etc/ssl/certs/ca-certificates.crt; do
  cp -L "$file" "$root$file"
done
mkdir -p "$root/src/seguia" "$root/src/shared"

# The mounts live in a namespace of their own, so they end with the command.
exec unshare --mount bash -euc '
  root=$1 checkout=$2; shift 2
  mount --rbind /dev "$root/dev"
  mount --rbind /proc "$root/proc"
  mount --bind "$checkout" "$root/src/seguia"
  [ ! -d "$checkout/../shared" ] || mount --bind "$checkout/../shared" "$root/src/shared"
  exec chroot "$root" env -i -C /src/seguia HOME=/root LANG=C.UTF-8 VENV=/opt/venv \
    PATH=/usr/sbin:/usr/bin PIP_CERT=/etc/ssl/certs/ca-certificates.crt "$@"
' bash "$root" "$checkout" "$@"
