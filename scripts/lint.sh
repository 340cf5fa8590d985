#!/usr/bin/env bash
# ruff on all code, mypy on the source.
set -euo pipefail
. "$(dirname "$0")/environment.sh"
install_test_tools
cd "$repository"
status=0
"$venv/bin/ruff" check --output-format concise . || status=1
"$venv/bin/ruff" format --check . || status=1
# mypy names a package after its folder, and a checkout may be called anything.
alias_folder=$work/mypy/$(echo "$repository" | cksum | cut -d' ' -f1)
mkdir -p "$alias_folder"
ln -sfn "$repository" "$alias_folder/caposaldo"
(cd "$alias_folder" && "$venv/bin/mypy" --config-file "$repository/pyproject.toml" -p caposaldo) || status=1
exit $status
