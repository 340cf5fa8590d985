# Sourced by the other scripts. Installs QGIS from apt and a venv on top of it, where they are missing.
# All that it makes lies in $work; the user's own QGIS profile is never read or written.

repository=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${CAPOSALDO_DEV_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/caposaldo-dev}
work=$cache/$(. /etc/os-release && echo "${VERSION_CODENAME:-linux}")
venv=$work/venv
export QT_QPA_PLATFORM=${QT_QPA_PLATFORM:-offscreen}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
    local missing=() package
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2 || echo "Some apt sources did not answer; trying with the others." >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_qgis() {
    apt_install qgis qgis-providers python3-qgis python3-gdal python3-numpy python3-pyproj python3-scipy
}

install_desktop() {
    install_qgis
    apt_install xvfb xauth qttranslations5-l10n python3-pil fonts-dejavu-core
}

install_test_tools() {
    install_desktop
    apt_install python3-venv python3-setuptools python3-pandas gdal-bin proj-bin git zip tzdata ca-certificates
    local wanted=$repository/requirements-dev.txt
    cmp -s "$wanted" "$venv/installed.txt" && return
    # PyQGIS belongs to the system's Python, which need not be the first on PATH.
    [ -x "$venv/bin/pip" ] || /usr/bin/python3 -m venv --system-site-packages "$venv"
    # QGIS and GDAL are built against the system's numpy: no requirement may replace it.
    "$venv/bin/python" -m pip install --quiet --quiet -r "$wanted" "numpy==$(/usr/bin/python3 -c 'import numpy; print(numpy.__version__)')"
    # The pyproj that current QGIS installers ship, kept apart for the background-thread test.
    "$venv/bin/python" -m pip install --quiet --quiet --no-deps --upgrade --target "$venv/pyproj-3.7" 'pyproj>=3.7,<3.7.3'
    cp "$wanted" "$venv/installed.txt"
}
