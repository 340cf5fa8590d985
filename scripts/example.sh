#!/usr/bin/env bash
# Converts the example list from Gauss-Boaga to RDN2008 through qgis_process, and shows the result.
set -euo pipefail
. "$(dirname "$0")/environment.sh"
mkdir -p "$work"
"$repository/scripts/qgis-process.sh" run caposaldo:convertlist -- \
    INPUT="$repository/examples/lists/gauss_boaga.csv" SOURCE_CRS=EPSG:3003 TARGET_CRS=EPSG:7791 \
    OUTPUT="$work/rdn2008.csv"
echo
cat "$work/rdn2008.csv"
