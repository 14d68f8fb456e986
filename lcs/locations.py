"""Where the dashboard's scripts and assets are, in a checkout or an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
CHECKOUT = None if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
APP_FOLDER = CHECKOUT or _PACKAGE / "_app"
ASSETS = APP_FOLDER / "assets"
