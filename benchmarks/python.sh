#!/bin/sh
# Print the first Python that is new enough for SciPy 1.18: the one given, one on the path, or one of pyenv's.
for python in "$1" python3.14 python3.13 python3.12 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin/python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; then
        echo "$python"
        exit 0
    fi
done
echo "make bench measures against SciPy 1.18, which needs Python 3.12 or later, and none was found." >&2
echo "Name one: make bench PYTHON=/path/to/python3.12" >&2
exit 1
