# Sourced by the other scripts. `install EXTRAS [PACKAGE]` puts the project into $venv, once.
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
venv="$root/${venv:-.venv}"
bin="$venv/bin"
oldest=${oldest:-11}

find_python() {
    for python in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python3.14; do
        "$python" -c "import sys; sys.exit(not (3, $oldest) <= sys.version_info < (3, 15))" \
            2>/dev/null && return
    done
    echo "This needs Python 3.$oldest to 3.14. Put one on PATH, or name it in PYTHON." >&2
    exit 1
}

install() {
    stamp="$venv/installed-$(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum | cut -d' ' -f1)$1"
    [ -e "$stamp" ] && return
    echo "Installing rbi into $venv ..." >&2
    if [ ! -x "$bin/uv" ]; then
        find_python
        "$python" -m venv "$venv"
        "$bin/python" -m pip install --quiet --disable-pip-version-check uv
    fi
    (
        cd "$root"
        set -- --quiet -c constraints.txt -e ".$1" ${2:+"$2"}
        # uv is many times faster, but only pip reads a company's pip.conf.
        "$bin/uv" pip install --compile-bytecode --python "$bin/python" "$@" ||
            "$bin/python" -m pip install "$@"
    )
    (cd "$root" && "$bin/python" -m compileall -q rbi_calc schemas tasks flows)
    touch "$stamp"
}
