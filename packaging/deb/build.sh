#!/usr/bin/env bash
# build.sh BUILD OUT: packs the programs in the folder BUILD as a .deb in OUT, and prints its path.
# It compiles nothing and needs no root.
set -euo pipefail
(($# == 2)) || { echo "Usage: $0 BUILD OUT" >&2; exit 2; }
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
build=$(realpath "$1")
out=$(realpath -m "$2")
maintainer=${CELLBENCH_MAINTAINER:-The cellbench authors <cellbench@localhost>}
umask 022
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/cellbench

# The default component leaves out cellbench-s32k144, which is under the GPL.
DESTDIR=$root cmake --install "$build" --prefix /usr --component Unspecified --strip >/dev/null
version=$("$build/cellbench" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
cd "$root"

# Debian 12 keeps these below /lib.
mkdir lib DEBIAN
mv usr/lib/systemd usr/lib/udev lib/
mv usr/share/doc/cellbench/LICENSE usr/share/doc/cellbench/copyright
gzip -9n usr/share/man/man1/cellbench.1
printf 'cellbench (%s) stable; urgency=medium\n\n  * Built from source; its history lists the changes.\n\n -- %s  %s\n' \
  "$version" "$maintainer" "$(date -R -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")" |
  gzip -9n >usr/share/doc/cellbench/changelog.gz
install -D -m 644 "$here/default" etc/default/cellbench
install -d etc/cellbench/benches
install -m 755 "$here"/{postinst,prerm,postrm} DEBIAN/
echo /etc/default/cellbench >DEBIAN/conffiles
find lib usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums

printf 'Source: cellbench\n\nPackage: cellbench\nArchitecture: any\n' >../control
mapfile -t binaries < <(find "$root/usr" -type f \( -path "$root/usr/bin/*" -o -name '*.so' \))
libraries=$(cd "$work" && dpkg-shlibdeps -O --warnings=0 "${binaries[@]}" | sed 's/^shlibs:Depends=//')
[[ ! -e usr/bin/cellbench-emulate ]] || libraries+=", umockdev"

cat >DEBIAN/control <<END
Package: cellbench
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk --exclude=DEBIAN . | cut -f 1)
Depends: $libraries, adduser
Recommends: liblxi1, libtirpc3
Suggests: bash-completion, slurm-client, slurmd
Section: electronics
Priority: optional
Description: hardware-in-the-loop bench for NFC sensor readout
 Runs test scenarios against the wireless sensors of a battery management
 system, through an FTDI adapter and an NFC reader or on a virtual bench.
 Benches can be shared through a job server or Slurm.
END

mkdir -p "$out"
package=$out/cellbench_${version}_$architecture.deb
dpkg-deb --root-owner-group -Z"${CELLBENCH_COMPRESSION:-xz}" --build . "$package" >/dev/null
echo "$package"
