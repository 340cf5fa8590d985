#!/usr/bin/env bash
# qgis_process with this checkout as its only plugin, in a profile of its own. Installs QGIS if it is missing.
#   scripts/qgis-process.sh help caposaldo:convertlist
set -euo pipefail
. "$(dirname "$0")/environment.sh"
install_qgis

export QGIS_CUSTOM_CONFIG_PATH=$work/profiles/$(echo "$repository" | cksum | cut -d' ' -f1)
export CAPOSALDO_CACHE=${CAPOSALDO_CACHE:-$work/grids}
profile=$QGIS_CUSTOM_CONFIG_PATH/profiles/default
mkdir -p "$profile/python/plugins" "$profile/QGIS"
ln -sfn "$repository" "$profile/python/plugins/caposaldo"
[ -e "$profile/QGIS/QGIS3.ini" ] || printf '[PythonPlugins]\ncaposaldo=true\n' >"$profile/QGIS/QGIS3.ini"

# Debian 12's wrapper passes an option that the program refuses. QGIS takes its Python from the PATH.
PATH=/usr/bin:$PATH exec "$(command -v qgis_process.bin || command -v qgis_process)" "$@"
