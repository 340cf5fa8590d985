#!/usr/bin/env bash
# Runs the plugin beside its peers, installing what that needs first. Arguments name modules of benchmarks/.
set -euo pipefail
. "$(dirname "$0")/environment.sh"
install_test_tools
apt_install time
exec "$venv/bin/python" "$repository/benchmarks" "$@"
