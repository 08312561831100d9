import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy

SCRIPT = Path(__file__).parents[2] / "systemd/requirements.py"


def test_pip_may_not_replace_what_apt_installed(tmp_path):
    pyproject = tmp_path / "pyproject.toml"
    pyproject.write_text(
        '[project]\ndependencies = ["numpy>=1.24", "opencv-python-headless>=4.6", "flask>=2.2"]'
    )
    printed = subprocess.check_output([sys.executable, SCRIPT, pyproject], text=True)
    pins = [f"numpy=={np.__version__}", f"scipy=={scipy.__version__}"]
    assert printed.split() == ["numpy>=1.24", "flask>=2.2", *pins]
